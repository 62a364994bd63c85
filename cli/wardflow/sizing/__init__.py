"""The fleet study: from many days to a purchase."""
