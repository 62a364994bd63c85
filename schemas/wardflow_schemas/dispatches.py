"""What the fleet reads on the `dispatches` topic."""

from typing import Annotated

from msgspec import Meta, field

from wardflow_schemas.day import Priority, Purpose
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


class AgvSent(Notice, tag="agv-sent", frozen=True, kw_only=True):
    """The AGV is to leave now to carry an empty cart, to park or to charge. With `replaces`, only the times are new."""

    move: Annotated[str, Meta(description="The move's id, which its corrections and the fleet's reports repeat.")]
    agv: str
    purpose: Purpose
    cart: Annotated[str | None, Meta(description="Of a `carry`.")] = None
    origin: str = field(name="from")
    destination: Annotated[str, Meta(description="The same as `from`, except for a `carry`.")] = field(name="to")
    depart: Instant
    start: Instant
    end: Instant
    replaces: Replaces | None = None


class MoveWithdrawn(Notice, tag="move-withdrawn", frozen=True, kw_only=True):
    """The AGV is to give up the move. If the move is still needed, it will be sent again."""

    move: str
    agv: str
    purpose: Purpose
    cart: str | None = None
    replaces: Replaces
    at: Instant
    started: Annotated[bool, Meta(description="The AGV had the cart aboard, or was charging.")]
    reason: str


Dispatch = TaskDispatched | DispatchCorrected | DispatchWithdrawn | AgvSent | MoveWithdrawn
