"""A site's current plan, on the compacted `views` topic. Times are seconds since 1970."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta, Struct

from wardflow_schemas.day import Priority, Purpose
from wardflow_schemas.formats import FormatHistory
from wardflow_schemas.internal import migrations
from wardflow_schemas.message import Message

Stage = Literal["open", "locked", "dispatched", "done"]


class TaskView(Struct, frozen=True, array_like=True):
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int
    stage: Stage
    agv: str | None  # None while the task is unplanned, or its AGV has yet to be named by a first dispatch
    cart: str | None
    depart: int | None  # the three times are None while the task is unplanned
    start: int | None
    end: int | None


class RequestView(Struct, frozen=True, array_like=True):
    id: str
    cart_type: str
    priority: Priority
    cancelled: bool
    tasks: tuple[TaskView, ...]


class EndedRequest(Struct, frozen=True, kw_only=True):
    id: str
    outcome: Literal["delivered", "cancelled", "refused"]
    at: int
    reason: str = ""
    late_seconds: int = 0


class MoveView(Struct, frozen=True, kw_only=True):
    id: str
    purpose: Purpose
    cart: str | None
    origin: str
    destination: str
    stage: Stage
    depart: int
    start: int
    end: int


class AgvView(Struct, frozen=True, kw_only=True):
    name: str | None
    place: str  # where its last finished step left it, or where it was reported idle
    in_service: bool
    route: tuple[tuple[str, int], ...]  # request and task number of its unfinished work, in order
    moves: tuple[MoveView, ...] = ()  # unfinished, in order
    battery: float | None = None  # from 0 to 1: as last reported, and reckoned from there if the site says how
    charging: bool = False
    trouble: str = ""


class CartView(Struct, frozen=True, array_like=True):
    name: str
    cart_type: str
    place: str | None
    in_service: bool
    request: str | None  # that has it now


class View(Struct, frozen=True, kw_only=True):
    site: str
    version: int
    timezone: str
    places: tuple[str, ...]
    cart_types: tuple[str, ...]
    now: int  # the fixer's clock: in a replay, the time of the day
    planned_at: int | None
    reoptimization_seconds: float | None
    planning: bool  # a new plan is awaited
    failure: str | None  # of the last solve
    agvs: tuple[AgvView, ...]
    carts: tuple[CartView, ...]
    requests: tuple[RequestView, ...]  # with work left, oldest first
    omitted_requests: int  # left out to keep the record small
    ended: tuple[EndedRequest, ...]  # the most recent, oldest first
    reserve: float | None = None  # of a battery
    chargers: int = 0


class ViewPublished(Message, tag="view-published", frozen=True, kw_only=True):
    """The current plan, for the board. Each replaces the one before it under its key."""

    history: ClassVar[FormatHistory] = migrations.VIEW
    format: Literal[1] = 1
    site: str
    run: Annotated[str | None, Meta(description="Set in a replay.")]
    at: Annotated[float, Meta(description="On the wall clock, in seconds since 1970.")]
    view: Annotated[bytes, Meta(description="A `View`, as zlib-compressed MessagePack.")]
