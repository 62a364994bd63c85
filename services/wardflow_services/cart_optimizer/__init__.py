"""The cart-optimizer: saves carts on routes that are given."""
