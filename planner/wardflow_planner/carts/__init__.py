"""The cart-optimizer's mathematics."""

from wardflow_planner.carts.min_flow import optimize_carts

__all__ = ["optimize_carts"]
