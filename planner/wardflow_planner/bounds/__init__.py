"""Proofs that no plan can do with fewer AGVs or carts."""

from wardflow_planner.bounds.fleet import lower_bounds
from wardflow_planner.bounds.result import Bounds, Peak

__all__ = ["Bounds", "Peak", "lower_bounds"]
