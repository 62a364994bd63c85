"""The open part of a site's work, and a plan for it.

Locked tasks are not here: they show only as the place and time at which each AGV and cart comes free.
Times are seconds from the moment of planning, and no AGV departs before 0.

An AGV or a cart is *paid* if earlier work has already put it in the fleet, so that more work for it adds no price.
A *spare* one adds its price when a plan first uses it, which *opens* it.

Every step of a route is a row of `tasks`. A step that moves no cart, such as parking or charging, is the one task of
a request whose `cart_type` is NONE, and whose `agv` says which AGV must do it.

Where AGVs carry the empty carts, a request that wants a cart begins with a row for its *carry*: see `carries`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Ints = NDArray[np.int64]

NO_WAY = 2**27  # the travel time between places with no way between them
HORIZON = 2**26  # nothing starts later, so a leg of NO_WAY never fits
NONE = -1
LATE_WEIGHTS = np.array([1, 20, 400, 8000])  # of a late second, by priority

TASK = np.dtype(
    [
        ("request", "<i4"),  # a request's tasks stand together, in order
        ("origin", "<i4"),
        ("destination", "<i4"),
        ("duration", "<i4"),
        ("earliest", "<i4"),  # includes the arrival of a cart that a locked task brings
        ("latest", "<i4"),  # may lie before `earliest`, when an incident has made the task late
        ("change_price", "<i4"),  # in empty seconds, for leaving the AGV that it has in the warm start
    ]
)
REQUEST = np.dtype(
    [
        ("cart_type", "<i4"),  # NONE if it needs no cart
        ("priority", "<i4"),  # 0 is routine
        ("holds_cart", "<i4"),  # an earlier task is locked, so the request has its cart
        ("agv", "<i4"),  # the row of `agvs` that must do all its tasks; NONE if any AGV may
        ("hold", "<i4"),  # the seconds after its last task for which its cart stays where it is, unusable
        ("has_carry", "<i4"),  # its first row is not a task of its own, but the carry that may bring its cart
    ]
)
PIN = np.dtype(  # a task that must keep its AGV; those of one AGV must also keep the order in which they are listed
    [
        ("request", "<i4"),  # which holds its cart
        ("position", "<i4"),  # among that request's rows
        ("agv", "<i4"),
    ]
)
AGV = np.dtype([("place", "<i4"), ("free", "<i4")])
CART = np.dtype([("cart_type", "<i4"), ("place", "<i4"), ("free", "<i4")])
CART_TYPE = np.dtype([("cost", "<f8"), ("spare", "<i4")])  # how many more may be taken; NONE for any number
SPACE = np.dtype(  # room for one AGV to wait in
    [
        ("place", "<i4"),
        ("free", "<i4"),  # HORIZON if it is no other AGV's to take
        ("agv", "<i4"),  # the row of `agvs` that is in it or on its way there, or NONE
    ]
)
FORECAST = np.dtype(  # a task that was ordered on demand at about this time on another day
    [
        (name, "<i4")
        for name in ("day", "origin", "destination", "duration", "release", "earliest", "latest", "priority")
    ]
)


@dataclass(frozen=True, kw_only=True)
class Problem:
    travel: NDArray[np.int32]
    depot: int
    tasks: Records
    requests: Records
    cart_types: Records
    agv_cost: float
    empty_second_cost: float
    agvs: Records = field(default_factory=lambda: np.zeros(0, AGV))  # paid; `free` may lie in the past
    carts: Records = field(default_factory=lambda: np.zeros(0, CART))  # paid, and held by no open request
    pins: Records = field(default_factory=lambda: np.zeros(0, PIN))
    spare_agvs: int | None = None  # how many more may leave the depot; None for any number
    returns: bool = True  # the legs back to the depot count
    closes: int | None = None
    same_place: bool = False  # a cart is reused only where it was left
    carry_handling: int | None = None  # a carry's pickup and drop-off; None unless AGVs carry empty carts
    one_agv: bool = False  # all the tasks of a request go to the same AGV
    keep_slack: bool = False  # the fleet is given and more work will come
    will_slip: bool = False  # the building is real, so repairs will follow, and `latest` leaves a margin
    is_repair: bool = False  # no work is new: the warm start has only slipped, and soon will again
    spaces: Records = field(default_factory=lambda: np.zeros(0, SPACE))  # none if AGVs may wait anywhere
    linger: int | None = None  # how long an AGV may stand outside a space
    forecast: Records = field(default_factory=lambda: np.zeros(0, FORECAST))  # never served
    forecast_days: int = 0  # some of which may have no row
    may_park: bool = False  # the look-ahead may send idle AGVs to wait elsewhere
    is_review: bool = False  # nothing has happened but that time has passed, so only the look-ahead has work

    @cached_property
    def first_tasks(self) -> Ints:
        return np.searchsorted(self.tasks["request"], np.arange(len(self.requests)))

    @cached_property
    def last_tasks(self) -> Ints:
        return np.searchsorted(self.tasks["request"], np.arange(len(self.requests)), side="right") - 1

    @cached_property
    def carry_rows(self) -> Ints:
        return np.asarray(self.first_tasks[self.requests["has_carry"] != 0], np.int64)

    @cached_property
    def is_carry(self) -> NDArray[np.bool_]:
        """For each row of `tasks`."""
        return np.asarray(np.bincount(self.carry_rows, minlength=len(self.tasks)) > 0)

    @cached_property
    def cart_busy(self) -> Ints:
        """For each request, the seconds from the start of its last task until its cart is free."""
        return np.asarray(self.tasks["duration"][self.last_tasks] + self.requests["hold"], np.int64)

    @property
    def takes_cart(self) -> NDArray[np.bool_]:
        """For each request, whether it needs a cart and has none yet."""
        return np.asarray((self.requests["cart_type"] != NONE) & (self.requests["holds_cart"] == 0))

    @property
    def cart_matters(self) -> NDArray[np.bool_]:
        """For each cart type, whether it has a price or a given count."""
        return np.asarray((self.cart_types["cost"] > 0) | (self.cart_types["spare"] != NONE))

    @property
    def late_weights(self) -> Ints:
        """For each task, the weight of a late second."""
        return np.asarray(LATE_WEIGHTS[self.requests["priority"][self.tasks["request"]]], np.int64)

    @cached_property
    def pinned_rows(self) -> Ints:
        return np.asarray(self.first_tasks[self.pins["request"]] + self.pins["position"], np.int64)

    @property
    def bound_agvs(self) -> Ints:
        """For each task, the only AGV that may do it, or NONE."""
        agvs = np.array(self.requests["agv"][self.tasks["request"]], np.int64)
        agvs[self.pinned_rows] = self.pins["agv"]
        return agvs

    @property
    def turns(self) -> Ints:
        """For each task, its place among the pins, from 1; 0 if it is not pinned."""
        turns = np.zeros(len(self.tasks), np.int64)
        turns[self.pinned_rows] = 1 + np.arange(len(self.pins))
        return turns

    @property
    def binds_agvs(self) -> bool:
        """Whether some task must have a particular AGV."""
        return bool(len(self.pins) or (self.requests["agv"] != NONE).any())


class WantedPark(NamedTuple):
    """An AGV is to wait at `place`, where work is expected, once it has done `after` tasks of its route."""

    route: int
    after: int
    place: int


@dataclass(frozen=True)
class Solution:
    """Route `k` belongs to `problem.agvs[k]`; routes past those belong to spare AGVs.

    A request's cart source is NONE (a new cart, the one that it holds, or none), a request that has the cart
    before it, or `len(problem.requests) + c` for `problem.carts[c]`. A warm start may leave tasks out of
    its routes, and may no longer hold.
    """

    routes: tuple[tuple[int, ...], ...]
    starts: Ints
    cart_sources: Ints
    wanted_parks: tuple[WantedPark, ...] = ()

    @classmethod
    def empty(cls, problem: Problem) -> "Solution":
        starts = problem.tasks["earliest"].astype(np.int64)
        return cls(((),) * len(problem.agvs), starts, np.full(len(problem.requests), NONE))


@dataclass(frozen=True)
class Solved:
    solution: Solution
    gap: float | None = None  # a MIP's relative gap; 0 only with a proof
