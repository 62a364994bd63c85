"""One day's report."""
