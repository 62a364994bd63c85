"""One module for each command; `wardflow.main` loads them on demand."""
