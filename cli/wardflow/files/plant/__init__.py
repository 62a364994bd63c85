"""From an openTCS plant model to a site."""
