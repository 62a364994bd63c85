"""The route-optimizer: solves a snapshot of a site's open work."""
