"""What applying one entry causes."""

from typing import Literal

from msgspec import Struct

from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.status import Status
from wardflow_services.messaging.records import Record

Cause = Literal["stale", "invalid", "failed", "lost"]


class AdoptedPlan(Struct, frozen=True, kw_only=True):
    waits: tuple[float, ...]  # seconds from each event's arrival to this plan
    route_seconds: float
    cart_seconds: float | None
    route_gap: float | None
    cart_gap: float | None
    agv_changes: int


class RejectedPlan(Struct, frozen=True, kw_only=True):
    cause: Cause
    reason: str


class Effects(Struct, kw_only=True):
    """`records` are to be sent, in order. The rest tells logs and metrics what they hold."""

    records: list[Record] = []
    notices: list[Status | Dispatch] = []
    adopted: list[AdoptedPlan] = []
    rejected: list[RejectedPlan] = []
    stray_stamps: list[float] = []  # by how many seconds each was ahead of the other clocks
