"""The removals, insertions and cart moves among which the search chooses."""
