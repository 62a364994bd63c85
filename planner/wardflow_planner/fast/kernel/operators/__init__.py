"""How the search changes a plan: exchanges, removals, insertion and cart moves."""
