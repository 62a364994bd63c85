"""From inputs to an output folder, for the commands and the Python API alike."""
