"""Logs, metrics and the health pages."""
