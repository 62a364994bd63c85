"""What comes from outside: requests, reports from the floor, and new settings."""
