"""All that is openTCS's own: its plant model, its web API, and its ways as a fleet manager."""
