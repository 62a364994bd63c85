"""The site file, with its distances or corridors."""
