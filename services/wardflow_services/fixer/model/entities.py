"""Steps, the missions that they belong to, and the AGVs and carts that do them. Times are seconds since 1970.

The plan is the routes of the AGVs and of the carts: each lists unfinished steps in order, locked ones first.
A step that has an AGV has a cart too, if it needs one. All of this is stored: see `state`.
"""

from enum import IntEnum
from typing import Literal

from msgspec import Struct

from wardflow_schemas.day import Priority, Purpose


class StepStage(IntEnum):
    OPEN = 0
    LOCKED = 1
    DISPATCHED = 2
    DONE = 3


# For loops over all steps or AGVs: in Python 3.11, looking a member up takes longer than the rest of such a loop.
OPEN, DISPATCHED = StepStage.OPEN, StepStage.DISPATCHED


class Step(Struct, array_like=True, eq=False):
    """One thing that an AGV does: a task of a request, or a move."""

    id: int
    mission: str
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int
    previous: int | None  # in its mission
    stage: StepStage = StepStage.OPEN
    agv: int | None = None
    cart: int | None = None
    depart: int = 0
    start: int = 0
    end: int = 0
    delay: int = 0
    started: bool = False  # on the fleet's word
    order: str | None = None  # the id of its dispatch, or of the last correction; kept if only the clock ends it
    flagged_late: bool = False
    moved_from: str | None = None  # where staff were asked to fetch its cart
    purpose: Purpose | None = None  # of a move
    stay: int = 0  # the seconds that a park or charge lasts
    parked_by: Literal["rule", "forecast"] | None = None  # the site's rules on waiting, or the look-ahead
    overdue_since: int | None = None  # when the fleet's next report on it was due
    flagged_overdue: bool = False
    serves: int | None = None  # the step to which this carry brings its cart

    @property
    def is_task(self) -> bool:
        return self.purpose is None

    @property
    def is_derived(self) -> bool:
        """Whether it is a park that follows from the routes, and is placed anew whenever those change."""
        return self.parked_by is not None and self.stage < DISPATCHED

    @property
    def needs_cart(self) -> bool:
        return self.purpose is None or self.purpose == "carry"

    @property
    def late_seconds(self) -> int:
        return max(self.start - self.latest, 0)


class Mission(Struct, array_like=True, eq=False):
    """Steps that are done in order, with one cart or none: the tasks of an accepted request, or a single move."""

    id: str
    cart_type: str | None
    priority: Priority
    digest: str  # of a request's content
    steps: list[int]
    cart: int | None = None  # that it holds, from its first lock on
    loaded: bool = False  # a step was broken off while carrying, so the cart stays with the mission
    planned: bool = False
    cancelled: bool = False
    agv: int | None = None  # the only one that may do it
    accepted_at: int = 0
    lost_cart: str | None = None  # that it had, and whose load goes into its next one
    stranded: bool = False  # no AGV has a way to it, and the desk has been told


class CancelledTrip(Struct, array_like=True):
    """A dispatch that was withdrawn for good."""

    request: str
    task: int
    agv: int
    destination: str


class FleetUnit(Struct, eq=False, kw_only=True, omit_defaults=True):
    """An AGV or a cart. Until it has a name or a lock it is only a part of the plan, and is not paid for."""

    id: int
    route: list[int] = []
    name: str | None = None
    free: int = 0  # when it could be used again after its last finished step
    out: bool = False
    retired: bool = False  # the site's settings no longer list it

    @property
    def in_service(self) -> bool:
        return not (self.out or self.retired)


class Agv(FleetUnit, eq=False, kw_only=True):
    place: str  # from which it sets out on its route
    parked: bool = True  # it was sent there to wait, or has yet to leave the depot
    reported_place: str | None = None  # these four are the fleet's last word
    battery: float | None = None
    charging: bool = False
    reported_at: int | None = None
    reports_starts: bool = False  # as it did for its last task
    trouble: str = ""  # in the fleet's words
    parks_from: int = 0  # a park has failed, and no other is sent before then
    level: float = 1.0  # of its battery at `level_at`, as reported or reckoned
    level_at: int | None = None
    review_at: int | None = None  # when it is next asked whether it should charge
    on_call_until: int = 0  # it was called off a charger, and does not go back by choice before then
    works_from: int = 0  # it must charge and no charger is free, so before then it may only park or charge
    timed_out_charges: tuple[str, ...] = ()  # the ids of the last few that the clock has ended


class Cart(FleetUnit, eq=False, kw_only=True):
    cart_type: str
    place: str | None = None  # a new cart is wherever it is first needed
    cancelled_trip: CancelledTrip | None = None  # until its next dispatch
