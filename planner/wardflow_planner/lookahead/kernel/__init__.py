"""The compiled part of the look-ahead. It is cached apart from the search, and gets its constants as data."""
