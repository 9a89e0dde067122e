"""The plumbing of lessons 15 and 19, which take a user's own files to a report."""
