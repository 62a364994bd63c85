"""What `send` and `tail` write and show."""
