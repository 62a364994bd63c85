"""The compiled part of the search. Nothing here allocates: every array is made in Python and passed in."""
