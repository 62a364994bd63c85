"""The replay client: drives a day through the services, event by event."""

from wardflow_schemas.day import DEFAULT_DATE
from wardflow_services.replay.client import run_day
from wardflow_services.replay.errors import RanLate, ReplayFailed

__all__ = ["DEFAULT_DATE", "RanLate", "ReplayFailed", "run_day"]
