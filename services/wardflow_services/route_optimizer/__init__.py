"""The route-optimizer: solves a snapshot of a site's open work."""

from wardflow_services.route_optimizer.handler import give_up, handle, prepare

__all__ = ["give_up", "handle", "prepare"]
