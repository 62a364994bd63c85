"""The `fast` method: an adaptive large neighbourhood search over AGV routes and cart links."""
