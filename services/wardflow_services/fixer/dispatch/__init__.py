"""Carrying out the plan: timing, locking and dispatching its steps."""
