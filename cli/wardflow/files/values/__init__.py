"""Names, times and numbers, as people type them."""
