"""A site and its work as the tables of a `Problem`.

The whole day, for bounds and peers, and the fixer's snapshots are both built here, so that a bound and a plan speak
of the same problem.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from wardflow_planner.problem.model import AGV, CART, CART_TYPE, NO_WAY, NONE, REQUEST, SPACE, TASK, Problem, Records
from wardflow_planner.travel.quickest_ways import quickest_ways
from wardflow_schemas.day import PRIORITIES, Priority, Request, Task
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes


class TaskRow(Struct, gc=False):
    origin: str
    destination: str
    duration: int
    earliest: int
    latest: int
    change_price: int = 0


class RequestRow(Struct, gc=False):
    """A request's open tasks, or a move as a request of one task."""

    cart_type: str | None  # None if it needs no cart
    priority: Priority
    tasks: Sequence[TaskRow]
    holds_cart: bool = False
    keeps_cart: bool = False  # the cart that it holds goes to no other request
    agv: int = NONE  # the paid AGV that must do it
    is_move: bool = False  # so its cart is free as soon as it ends


class AgvRow(Struct):
    place: str
    free: int


class CartRow(Struct, gc=False):
    cart_type: str
    place: str
    free: int


class SpaceRow(Struct):
    place: str
    free: int
    agv: int


def travel_matrix(site: Site) -> NDArray[np.int32]:
    """`TravelTimes.leg` for every two places at once."""
    seconds = np.nan_to_num(np.array(site.travel_seconds, float), nan=np.inf)
    rows = np.flatnonzero(np.isinf(seconds).any(axis=1))
    if len(rows) and not site.stretches:
        seconds[rows] = np.where(np.isinf(seconds[rows]), quickest_ways(seconds, rows), seconds[rows])
    return np.where(seconds > MAX_LEG_SECONDS, NO_WAY, seconds).astype(np.int32)


class ProblemBuilder:
    """Turns names into the numbers of one site, whose places and cart types they must be."""

    def __init__(self, site: Site) -> None:
        self._site, self.travel = site, travel_matrix(site)
        self._places = {name: index for index, name in enumerate(site.places)}
        self._cart_types = {None: NONE} | {name: index for index, name in enumerate(site.carts)}
        self._holds = {None: 0} | {name: kind.hold_seconds for name, kind in site.carts.items()}

    def build(
        self,
        requests: Sequence[RequestRow],
        *,
        closes: int | None,
        agvs: Sequence[AgvRow] = (),
        carts: Sequence[CartRow] = (),
        spare_agvs: int | None = None,
        spare_carts: Mapping[str, int] | None = None,
        returns: bool = True,
        one_agv: bool = False,
        keep_slack: bool = False,
        spaces: Sequence[SpaceRow] = (),
    ) -> Problem:
        """The arguments are `Problem`'s. A cart type that `spare_carts` leaves out has any number of carts."""
        site, place, cart_type = self._site, self._places, self._cart_types
        cart_types = [(kind.cost, (spare_carts or {}).get(name, NONE)) for name, kind in site.carts.items()]
        apart = len(cart_types)  # a type that no other request wants, for the carts that are not handed on
        if any(request.keeps_cart for request in requests):
            cart_types.append((0, 0))
        request_rows = [
            (
                apart if r.keeps_cart else cart_type[r.cart_type],
                PRIORITIES.index(r.priority),
                r.holds_cart,
                r.agv,
                0 if r.is_move else self._holds[r.cart_type],
                False,
            )
            for r in requests
        ]
        task_rows = [
            (index, place[t.origin], place[t.destination], t.duration, t.earliest, t.latest, t.change_price)
            for index, request in enumerate(requests)
            for t in request.tasks
        ]
        return Problem(
            travel=self.travel,
            depot=place[site.depot],
            tasks=_table(task_rows, TASK),
            requests=_table(request_rows, REQUEST),
            cart_types=np.array(cart_types, CART_TYPE),
            agv_cost=float(site.agv.cost),
            empty_second_cost=site.agv.cost_per_empty_minute / 60,
            agvs=np.array([(place[agv.place], agv.free) for agv in agvs], AGV),
            carts=np.array([(cart_type[cart.cart_type], place[cart.place], cart.free) for cart in carts], CART),
            spare_agvs=spare_agvs,
            returns=returns,
            closes=closes,
            same_place=site.cart_reuse != "anywhere",
            carry_handling=site.agv.handling_seconds if site.cart_reuse == "carried" else None,
            one_agv=one_agv,
            keep_slack=keep_slack,
            spaces=self.space_table(spaces),
            linger=site.agv.linger_seconds,
        )

    def space_table(self, spaces: Sequence[SpaceRow]) -> Records:
        return np.array([(self._places[space.place], space.free, space.agv) for space in spaces], SPACE)


def _table(rows: Sequence[tuple[int, ...]], dtype: np.dtype[np.void]) -> Records:
    """Records of 32-bit numbers, made sooner than `np.array` does."""
    return np.fromiter(chain.from_iterable(rows), "<i4", len(rows) * dtype.itemsize // 4).view(dtype)


def without_unused_places(problem: Problem) -> Problem:
    """The same problem with its places numbered anew, so that a large site's matrix is not sent whole."""
    tasks, agvs, carts = problem.tasks.copy(), problem.agvs.copy(), problem.carts.copy()
    spaces, forecast = problem.spaces.copy(), problem.forecast.copy()
    copy = replace(problem, tasks=tasks, agvs=agvs, carts=carts, spaces=spaces, forecast=forecast)
    used = used_places(problem)
    for column in _place_columns(copy):
        column[:] = np.searchsorted(used, column)
    return replace(copy, travel=problem.travel[np.ix_(used, used)], depot=int(np.searchsorted(used, problem.depot)))


def used_places(problem: Problem) -> NDArray[np.int64]:
    return np.unique(np.concatenate([*_place_columns(problem), [problem.depot]]))


def _place_columns(problem: Problem) -> list[NDArray[np.int32]]:
    ends = [table[end] for table in (problem.tasks, problem.forecast) for end in ("origin", "destination")]
    return ends + [table["place"] for table in (problem.agvs, problem.carts, problem.spaces)]


def whole_day_problem(site: Site, requests: Sequence[Request], *, one_agv: bool = False) -> Problem:
    """Release times and given fleets are left out. Every request must name known places and a known cart type."""
    times = TravelTimes(site)
    rows = [RequestRow(r.cart_type, r.priority, [_task_row(times, task) for task in r.tasks]) for r in requests]
    return ProblemBuilder(site).build(rows, closes=site.closes, one_agv=one_agv)


def _task_row(times: TravelTimes, task: Task) -> TaskRow:
    duration = times.duration(task.origin, task.destination)
    return TaskRow(task.origin, task.destination, NO_WAY if duration is None else duration, task.earliest, task.latest)
