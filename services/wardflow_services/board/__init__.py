"""The dispatch desk's web page, and the service behind it."""
