"""The days on which Wardflow is measured: synthetic ones that are bundled or generated, and converted public sets."""
