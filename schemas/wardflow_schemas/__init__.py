"""The site, the day and every message that the services exchange."""
