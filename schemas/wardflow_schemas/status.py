"""Answers and progress, on the `status` topic."""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, UnsetType, field

from wardflow_schemas.message import Instant, Notice

RequestOrCarry = Annotated[str, Meta(description="The request, or the `move` of a carry, that needs the cart.")]


class RequestAccepted(Notice, tag="request-accepted", frozen=True, kw_only=True):
    """The request will be served. A repeat of it gets this same answer again."""

    request: str


class RequestRefused(Notice, tag="request-refused", frozen=True, kw_only=True):
    """The request is invalid, or impossible even alone. It may be mended and sent again under its id."""

    request: str
    reason: str
    conflict: Annotated[bool, Meta(description="The id belongs to an accepted request, which stands.")] = False


class RequestPlanned(Notice, tag="request-planned", frozen=True, kw_only=True):
    """The request is in the plan for the first time. Its times may still move within its windows."""

    request: str
    start: Instant
    end: Instant


class RequestLate(Notice, tag="request-late", frozen=True, kw_only=True):
    """A task is expected to start after its window. It is still served."""

    request: str
    task: int
    seconds: int


class RequestProgressed(Notice, tag="request-progressed", frozen=True, kw_only=True):
    """A task of the request has reached a new stage. An interrupted task is planned again."""

    request: str
    task: int
    stage: Literal["dispatched", "started", "ended", "interrupted"]
    agv: str
    cart: str
    origin: str = field(name="from")
    destination: str = field(name="to")
    at: Instant


class RequestDelivered(Notice, tag="request-delivered", frozen=True, kw_only=True):
    """The request's last task has ended."""

    request: str
    at: Instant
    late_seconds: Annotated[int, Meta(description="Of its latest task.")]


class RequestReopened(Notice, tag="request-reopened", frozen=True, kw_only=True):
    """The request was delivered only by the clock. A report that arrived late shows that it is still to be done."""

    request: str
    reason: str


class RequestCancelled(Notice, tag="request-cancelled", frozen=True, kw_only=True):
    """The request gets no more dispatches."""

    request: str
    at: Instant
    finishing: Annotated[tuple[int, ...], Meta(description="The tasks whose cart is aboard, which will end.")]
    reason: str | UnsetType = UNSET


class CartMoveNeeded(Notice, tag="cart-move-needed", frozen=True, kw_only=True):
    """No AGV makes this move, so staff must. A later one for the same task replaces it."""

    request: RequestOrCarry
    task: int
    cart: str
    origin: str = field(name="from")
    destination: str = field(name="to")
    after: Instant
    by: Instant
    replaces: (
        Annotated[str, Meta(description="The cart that the request had, whose load goes into this one.")] | UnsetType
    ) = UNSET


class AgvOverdue(Notice, tag="agv-overdue", frozen=True, kw_only=True):
    """The fleet has not reported a start or an end that is overdue. Someone should look for the AGV."""

    agv: str
    request: str | None = None
    task: int | None = None
    move: str | None = None
    awaited: Literal["start", "end"]
    due: Instant


class CartCountExceeded(Notice, tag="cart-count-exceeded", frozen=True, kw_only=True):
    """No cart of the given fleet could serve the request, so one more is needed, under a made-up name."""

    request: RequestOrCarry
    cart_type: str
    cart: str


class ReportAnswer(Notice, frozen=True, kw_only=True):
    report: Annotated[str, Meta(description="The `type` of the report from the floor.")]
    reference: Annotated[str | None, Meta(description="The `id` of that report.")] = None
    request: str | None = None
    task: int | None = None
    agv: str | None = None
    cart: str | None = None
    move: str | UnsetType = UNSET


class ReportAccepted(ReportAnswer, tag="report-accepted", frozen=True, kw_only=True):
    """A report from the floor has taken effect."""


class ReportRefused(ReportAnswer, tag="report-refused", frozen=True, kw_only=True):
    """A report from the floor has changed nothing."""

    reason: str


class SiteAccepted(Notice, tag="site-accepted", frozen=True, kw_only=True):
    """New settings have taken effect."""

    version: int


class SiteRefused(Notice, tag="site-refused", frozen=True, kw_only=True):
    """The site keeps the settings that it had."""

    version: int
    reason: str


class PlanningFailed(Notice, tag="planning-failed", frozen=True, kw_only=True):
    """An optimizer failed or returned a bad plan. The last good plan is dispatched, and planning is tried again."""

    reason: str


Status = (
    RequestAccepted
    | RequestRefused
    | RequestPlanned
    | RequestLate
    | RequestProgressed
    | RequestDelivered
    | RequestReopened
    | RequestCancelled
    | CartMoveNeeded
    | CartCountExceeded
    | AgvOverdue
    | ReportAccepted
    | ReportRefused
    | SiteAccepted
    | SiteRefused
    | PlanningFailed
)
