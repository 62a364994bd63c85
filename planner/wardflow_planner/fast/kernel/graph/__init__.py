"""A plan as a precedence graph, and the edits that keep it timed."""
