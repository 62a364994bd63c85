"""Asking the optimizers for a plan, and adopting it."""
