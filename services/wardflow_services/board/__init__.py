"""The dispatchers' web page, and the service behind it."""
