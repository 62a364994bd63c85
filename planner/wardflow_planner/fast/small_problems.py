"""The least lateness of a few tasks, by branch and bound.

When AGVs and carts are both short, the best plan may differ from the next best in every route and every queue, and no
small change leads from one to the other. So the steps are tried in every order, each as early as it can be.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from wardflow_planner.problem import rules
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Problem, Solution

MOST_TASKS = 10
DAY_BRANCHES = 100_000  # after which the best plan so far is taken
EVENT_BRANCHES = 3000

Item = TypeVar("Item")


class _Unit(NamedTuple):
    """An AGV or a cart, where and when it comes free."""

    place: int
    free: int


class _Partial(NamedTuple):
    extra_carts: int
    lateness: int
    now: int  # the last start: steps are listed in the order of their starts
    agvs: tuple[_Unit, ...]
    routes: tuple[tuple[int, ...], ...]
    next_rows: tuple[int, ...]  # by request
    owners: tuple[int, ...]  # by request, the only AGV that may go on with it
    carts: dict[int, _Unit]  # by cart source: where each request or paid cart has left its cart, until that is taken
    sources: dict[int, int]  # of the requests that have taken a cart


def less_late_plan(problem: Problem, known: Solution, *, whole_day: bool) -> Solution | None:
    """A plan with fewer carts beyond the counts or less lateness, if the problem is small and has one.

    At an event the search alone is left to order the tasks, unless carts are counted.
    """
    if len(problem.tasks) - len(problem.carry_rows) > MOST_TASKS or len(problem.pins):
        return None
    if not (whole_day or (problem.cart_types["spare"] != NONE).any()):
        return None
    harm = rules.score(problem, known)[:2]
    best = _Tree(problem).search(harm, DAY_BRANCHES if whole_day else EVENT_BRANCHES) if any(harm) else None
    if best is None:
        return None
    sources = np.array([best.sources.get(request, NONE) for request in range(len(problem.requests))])
    starts = rules.earliest_starts(problem, best.routes, sources)
    assert starts is not None, "each step waits only on those listed before it"
    return Solution(best.routes, starts, sources)


class _Tree:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.travel, self.weights = problem, problem.travel.tolist(), problem.late_weights.tolist()
        self.tasks = problem.tasks[["origin", "destination", "duration", "earliest", "latest"]].tolist()
        self.ends, self.holds = (problem.last_tasks + 1).tolist(), problem.requests["hold"].tolist()
        self.kinds = [*problem.requests["cart_type"].tolist(), *problem.carts["cart_type"].tolist()]
        self.wants_cart = (problem.takes_cart & problem.cart_matters[problem.requests["cart_type"]]).tolist()
        self.has_carry, self.spare = problem.requests["has_carry"].tolist(), problem.cart_types["spare"].tolist()

    def search(self, to_beat: tuple[int, int], branches: int) -> _Partial | None:
        problem, best = self.problem, None
        agvs = tuple(_Unit(*agv) for agv in problem.agvs.tolist())
        carts = {source: _Unit(*cart[1:]) for source, cart in enumerate(problem.carts.tolist(), len(self.ends))}
        rows, owners = (problem.first_tasks + self.has_carry).tolist(), problem.requests["agv"].tolist()
        stack = [_Partial(0, 0, 0, agvs, ((),) * len(agvs), tuple(rows), tuple(owners), carts, {})]
        while stack and branches > 0:
            partial = stack.pop()
            if self._bound(partial) >= to_beat:
                continue
            if list(partial.next_rows) != self.ends:
                children = sorted(self._children(partial), key=lambda child: (child.extra_carts, child.now))
                stack += reversed(children)
                branches -= len(children)
            elif (reached := (partial.extra_carts, partial.lateness + self._late_home(partial))) < to_beat:
                best, to_beat = partial, reached
        return best

    def _bound(self, partial: _Partial) -> tuple[int, int]:
        lateness = partial.lateness
        for first, end in zip(partial.next_rows, self.ends, strict=True):
            start = partial.now
            for row in range(first, end):
                _, _, duration, earliest, latest = self.tasks[row]
                start = max(start, earliest)
                lateness += self.weights[row] * max(start - latest, 0)
                start += duration
        return partial.extra_carts, lateness

    def _late_home(self, partial: _Partial) -> int:
        closes = self.problem.closes
        if closes is None or not self.problem.returns:
            return 0
        ways = [(agv.free, self.travel[agv.place][self.problem.depot]) for agv in partial.agvs]
        return sum(max(free + home - closes, 0) for free, home in ways if home < NO_WAY)

    def _children(self, partial: _Partial) -> Iterator[_Partial]:
        for request, row in enumerate(partial.next_rows):
            if row == self.ends[request]:
                continue
            if request in partial.sources or not self.wants_cart[request]:
                yield from self._with_task(partial, request, partial.carts.get(request))
            else:
                yield from self._with_cart(partial, request, self.tasks[row][0])

    def _with_cart(self, partial: _Partial, request: int, origin: int) -> Iterator[_Partial]:
        """The request takes a new cart or a free one, and makes its first step with it."""
        kind = self.kinds[request]
        taken = sum(source == NONE and self.kinds[taker] == kind for taker, source in partial.sources.items())
        extra = partial.extra_carts + (NONE != self.spare[kind] <= taken)
        yield from self._with_task(
            partial._replace(extra_carts=extra, sources=partial.sources | {request: NONE}), request, None
        )
        unlike = {
            cart: source
            for source, cart in partial.carts.items()
            if self.kinds[source] == kind
            and (source >= len(self.ends) or partial.next_rows[source] == self.ends[source])
        }
        for cart, source in unlike.items():
            others = {other: unit for other, unit in partial.carts.items() if other != source}
            linked = partial._replace(carts=others, sources=partial.sources | {request: source})
            if cart.place == origin or not self.problem.same_place:
                yield from self._with_task(linked, request, cart)
            elif self.has_carry[request]:
                duration = self.travel[cart.place][origin] + (self.problem.carry_handling or 0)
                ready = cart.free + self.travel[cart.place][cart.place]
                carry = partial.next_rows[request] - 1
                for _, child in self._on_each_agv(linked, carry, NONE, ready, (cart.place, origin, duration)):
                    yield child._replace(carts=others | {request: _Unit(origin, child.now + duration)})

    def _with_task(self, partial: _Partial, request: int, cart: _Unit | None) -> Iterator[_Partial]:
        row, owner = partial.next_rows[request], partial.owners[request]
        origin, destination, duration, ready, latest = self.tasks[row]
        if cart is not None:
            ready = max(ready, cart.free + self.travel[cart.place][origin])
        busy = duration + (self.holds[request] if row + 1 == self.ends[request] else 0)
        for agv, child in self._on_each_agv(partial, row, owner, ready, (origin, destination, duration)):
            yield child._replace(
                lateness=partial.lateness + self.weights[row] * max(child.now - latest, 0),
                next_rows=_put(partial.next_rows, request, row + 1),
                owners=_put(partial.owners, request, agv if self.problem.one_agv else owner),
                carts=partial.carts | {request: _Unit(destination, child.now + busy)},
            )

    def _on_each_agv(
        self, partial: _Partial, row: int, owner: int, ready: int, trip: tuple[int, int, int]
    ) -> Iterator[tuple[int, _Partial]]:
        """The step as the next of each AGV that may do it, and of a spare one."""
        (origin, destination, duration), agvs, spare = trip, partial.agvs, self.problem.spare_agvs
        if spare is None or len(agvs) < len(self.problem.agvs) + spare:
            agvs += (_Unit(self.problem.depot, 0),)
        for index, agv in enumerate(agvs):
            start = max(ready, max(agv.free, 0) + self.travel[agv.place][origin])
            if owner in (NONE, index) and partial.now <= start <= HORIZON:
                route = partial.routes[index] if index < len(partial.routes) else ()
                moved = _put(partial.agvs, index, _Unit(destination, start + duration))
                yield index, partial._replace(now=start, agvs=moved, routes=_put(partial.routes, index, (*route, row)))


def _put(items: tuple[Item, ...], position: int, item: Item) -> tuple[Item, ...]:
    return (*items[:position], item, *items[position + 1 :])
