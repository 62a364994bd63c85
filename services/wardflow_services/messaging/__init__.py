"""Records, errors and names that every service shares. It knows no broker and no service."""
