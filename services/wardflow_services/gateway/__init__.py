"""The gateway: dispatches become orders of a fleet manager, and what its vehicles do comes back as reports."""
