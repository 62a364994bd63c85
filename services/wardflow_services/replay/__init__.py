"""The replay client: drives a day through the services, event by event."""

from wardflow_services.replay.client import run_day
from wardflow_services.replay.errors import RanLate, ReplayFailed

__all__ = ["RanLate", "ReplayFailed", "run_day"]
