"""What a hospital and its fleet write to the `requests` topic."""

from typing import Annotated

from msgspec import UNSET, Meta, Struct, UnsetType, field

from wardflow_schemas.day import Priority
from wardflow_schemas.limits import MAX_REASON_LENGTH, Name, Seconds
from wardflow_schemas.message import Instant, Message
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site

Place = Annotated[Name, Meta(description="A place of the site, or one of its location ids.")]
Remark = Annotated[str, Meta(max_length=MAX_REASON_LENGTH)]
TaskNumber = Annotated[int, Meta(ge=0, le=2**31 - 1)]


class SiteMessage(Message, frozen=True, kw_only=True, forbid_unknown_fields=True):
    site: Name


class SiteConfigured(SiteMessage, tag="site-configured", frozen=True, kw_only=True):
    """New settings for a site. They never replace settings with a higher `version`."""

    settings: Annotated[Site | bytes, Meta(description="The site, or for a large one its zlib-compressed MessagePack.")]
    options: Options = Options()
    modified: Annotated[
        float | None, Meta(description="Unix time. By default its arrival. Of one version, an older edit is refused.")
    ] = None
    past_days: Annotated[
        bytes | None, Meta(description="What `--history` gives: days of orders, as zlib-compressed MessagePack.")
    ] = None


class RequestedTask(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    origin: Place = field(name="from")
    destination: Place = field(name="to")
    earliest: Instant
    latest: Instant
    task: Annotated[TaskNumber, Meta(description="Its number; by default its position, from 1.")] | None = None


class TransportRequested(SiteMessage, tag="transport-requested", frozen=True, kw_only=True):
    """A chain of tasks, to be done in order with one cart."""

    request: Name
    cart_type: Name
    tasks: tuple[RequestedTask, ...]
    priority: Priority = "routine"


class Report(SiteMessage, frozen=True, kw_only=True):
    id: Annotated[Name, Meta(description="The sender's own id. A report with an id takes effect once.")] | None = None


class TransportCancelled(Report, tag="transport-cancelled", frozen=True, kw_only=True):
    """A task whose cart has been picked up ends; the others are withdrawn."""

    request: Name
    reason: Annotated[Remark, Meta(description="Passed on in `request-cancelled`.")] | UnsetType = UNSET


class Window(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    task: TaskNumber
    earliest: Instant
    latest: Instant


class WindowsChanged(Report, tag="windows-changed", frozen=True, kw_only=True):
    """New windows for tasks that are not yet dispatched."""

    request: Name
    windows: Annotated[tuple[Window, ...], Meta(min_length=1)]


class TaskReport(Report, frozen=True, kw_only=True):
    request: Name
    task: TaskNumber


class TaskStarted(TaskReport, tag="task-started", frozen=True, kw_only=True):
    """The AGV has begun to pick up the cart."""

    at: Instant | None = None


class TaskDelayed(TaskReport, tag="task-delayed", frozen=True, kw_only=True):
    """The task takes longer than normal. A later report replaces an earlier one."""

    seconds: Annotated[Seconds, Meta(description="The whole delay so far.")]


class TaskEnded(TaskReport, tag="task-ended", frozen=True, kw_only=True):
    """The cart is at the task's destination, and the AGV is free."""

    at: Instant | None = None


class TaskFailed(TaskReport, tag="task-failed", frozen=True, kw_only=True):
    """The AGV gave up the task, which is planned again."""

    place: Annotated[Place, Meta(description="Where AGV and cart stand; by default the task's `from`.")] | None = None


class MoveReport(Report, frozen=True, kw_only=True):
    move: Annotated[Name, Meta(description="The `move` of an `agv-sent`.")]


class MoveStarted(MoveReport, tag="move-started", frozen=True, kw_only=True):
    """The AGV has begun to pick up the empty cart, or to charge."""

    at: Instant | None = None


class MoveEnded(MoveReport, tag="move-ended", frozen=True, kw_only=True):
    """The AGV is at the move's `to`, and is free."""

    at: Instant | None = None


class MoveFailed(MoveReport, tag="move-failed", frozen=True, kw_only=True):
    """The AGV gave up the move. A `carry` is planned again."""

    place: Annotated[Place, Meta(description="Where the AGV stands; by default the move's `from`.")] | None = None


class AgvReported(Report, tag="agv-reported", frozen=True, kw_only=True):
    """Where an AGV is and how its battery stands. It is answered only if it has an `id` or is refused."""

    agv: Name
    place: Place | None = None
    battery: Annotated[float, Meta(ge=0, le=1, description="From 0 (flat) to 1 (full).")] | None = None
    charging: bool | None = None
    trouble: Annotated[Remark, Meta(description="Shown on the board, until an empty one comes.")] | UnsetType = UNSET


class AgvOutOfService(Report, tag="agv-out-of-service", frozen=True, kw_only=True):
    """The AGV stops at once, and its work goes to others."""

    agv: Name
    place: Annotated[Place, Meta(description="Where its cart stands; by default the task's `from`.")] | None = None
    keeps_cart: Annotated[bool, Meta(description="A cart that is aboard stays there, with its task.")] | UnsetType = (
        UNSET
    )


class AgvBackInService(Report, tag="agv-back-in-service", frozen=True, kw_only=True):
    """The AGV takes work again."""

    agv: Name
    place: Annotated[Place, Meta(description="Where it stands; by default the depot.")] | None = None


class CartWithdrawn(Report, tag="cart-withdrawn", frozen=True, kw_only=True):
    """A task that is carrying the cart ends; its other tasks get another cart."""

    cart: Name


class CartReturned(Report, tag="cart-returned", frozen=True, kw_only=True):
    """The cart may be used again."""

    cart: Name
    place: Annotated[Place, Meta(description="Where it stands; by default where it was left.")] | None = None


FloorReport = (
    TransportCancelled
    | WindowsChanged
    | TaskStarted
    | TaskDelayed
    | TaskEnded
    | TaskFailed
    | MoveStarted
    | MoveEnded
    | MoveFailed
    | AgvReported
    | AgvOutOfService
    | AgvBackInService
    | CartWithdrawn
    | CartReturned
)
Inbound = SiteConfigured | TransportRequested | FloorReport


class Unusable(Message, tag="unusable", frozen=True, kw_only=True):
    """Ingest's word that a request, known by its id, cannot be used. The fixer answers it with a refusal."""

    site: str
    request: str
    reason: str
