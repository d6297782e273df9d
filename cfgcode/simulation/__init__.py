"""Error-rate runs, and the files that keep their results."""
