"""`wardflow up`: the development broker and every service, as child processes."""
