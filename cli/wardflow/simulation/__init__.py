"""Running a day through the services."""
