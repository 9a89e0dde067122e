"""Models with one row for each sampled unit: nested errors, and poverty."""
