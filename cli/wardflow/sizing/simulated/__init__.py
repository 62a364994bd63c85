"""Sizing by simulation: the fleet with which enough tasks start on time in the real building."""
