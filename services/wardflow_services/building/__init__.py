"""A simulated building with its fleet. To the services it is a fleet like any other: it knows only their messages."""
