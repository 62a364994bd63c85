"""The cart-optimizer: saves carts on routes that are given."""

from wardflow_services.cart_optimizer.handler import give_up, handle, prepare

__all__ = ["give_up", "handle", "prepare"]
