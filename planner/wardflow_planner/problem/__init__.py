"""The planning problem, and the rules that a solution must keep."""
