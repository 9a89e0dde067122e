"""Models with one row for each area: Fay-Herriot and its relatives."""
