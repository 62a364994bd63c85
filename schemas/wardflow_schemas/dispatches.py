"""What the fleet reads on the `dispatches` topic."""

from typing import Annotated

from msgspec import Meta, field

from wardflow_schemas.day import Priority
from wardflow_schemas.message import Instant, Notice

Replaces = Annotated[str, Meta(description="The id of the dispatch or correction that no longer holds.")]


class Order(Notice, frozen=True, kw_only=True):
    request: str
    task: int
    agv: str
    cart: str
    origin: str = field(name="from")
    destination: str = field(name="to")
    depart: Instant
    start: Instant
    end: Instant
    priority: Priority = "routine"
    late_seconds: int = 0


class TaskDispatched(Order, tag="task-dispatched", frozen=True, kw_only=True):
    """The AGV is to leave for the task now."""


class DispatchCorrected(Order, tag="dispatch-corrected", frozen=True, kw_only=True):
    """A dispatched task has new times. Its AGV and cart stay."""

    replaces: Replaces


class DispatchWithdrawn(Notice, tag="dispatch-withdrawn", frozen=True, kw_only=True):
    """The AGV is to give up the task. Unless its request is cancelled, the task will be dispatched again."""

    request: str
    task: int
    agv: str
    cart: str
    replaces: Replaces
    at: Instant
    carrying: Annotated[bool, Meta(description="The task had started.")]
    reason: str


Dispatch = TaskDispatched | DispatchCorrected | DispatchWithdrawn
