"""What came of a day."""
