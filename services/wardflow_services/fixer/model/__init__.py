"""What the fixer knows of a site."""
