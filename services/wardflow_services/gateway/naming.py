"""The names of orders and the ids of reports. They follow from a dispatch's id, so a repeat changes nothing."""

import re
from typing import Literal

from wardflow_services.messaging.digest import digest

ORDER_PREFIX = "wardflow-"
REPORT_PREFIX = "gateway/"

Leg = Literal["go", "carry", "dropoff", "aside"]
Milestone = Literal["started", "loaded", "ended", "failed", "cancelled"]


def tag_of(name: str) -> str:
    """The name itself, if it is safe in a URL and short enough for a report's id."""
    return name if re.fullmatch(r"[A-Za-z0-9_.-]{1,100}", name) else digest(name)


def order_name(tag: str, leg: Leg) -> str:
    return f"{ORDER_PREFIX}{tag}-{leg}"


def report_id(tag: str, what: str) -> str:
    return f"{REPORT_PREFIX}{tag}/{what}"


def split_report_id(reference: str | None) -> tuple[str, str] | None:
    """The tag and the rest, if the report is the gateway's."""
    tag, _, what = (reference or "").removeprefix(REPORT_PREFIX).partition("/")
    return (tag, what) if reference and reference.startswith(REPORT_PREFIX) else None
