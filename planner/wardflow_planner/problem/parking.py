"""Where AGVs wait between their steps, on a site that lists its parking places.

The search knows nothing of this. Parks follow from its routes: an AGV that would stand in the way for too long goes
to the free space that is the shortest detour, and its next step waits for it if the gap was too short for that.
The fixer places parks this way, and the optimizers foresee them by the same rule.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem import rules
from wardflow_planner.problem.carries import as_linked
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Problem, Records, Solution

FOREVER = HORIZON  # a space that is free from then on is one AGV's own


class Roster(NamedTuple):
    """Routes and their steps, timed as if an AGV could wait anywhere. Times and places are a `Problem`'s."""

    travel: NDArray[np.int32]
    depot: int
    spaces: Records
    linger: int | None
    agvs: Sequence[tuple[int, int] | None]  # where and when each comes free; None for a spare one, at the depot
    routes: rules.TaskRoutes
    steps: Sequence[tuple[int, int, int]]  # origin, destination and duration
    starts: Sequence[int]
    arcs: Sequence[tuple[int, int, int]]  # a step, one that waits on it, and by how much it starts later at least
    wanted: Mapping[tuple[int, int], int]  # the place of each `WantedPark`, by its route and `after`
    closes: int | None
    last_plan: bool  # no more work will come, so an AGV goes home after its last step
    sent_after: Mapping[int, int]  # the steps for which no AGV leaves until a cart has been delivered, and that time


class Park(NamedTuple):
    route: int
    after: int  # this many steps of the route
    place: int
    depart: int
    arrive: int


class Parked(NamedTuple):
    starts: list[int]
    parks: list[Park]


def place_parks(roster: Roster) -> Parked:
    """A step that is put off may lengthen a wait that was already dealt with, so the day is gone through again."""
    timing = _Timing(roster)
    while True:
        postponed = timing.postponed
        parks = _Round(roster, timing).parks()
        if timing.postponed == postponed:
            return Parked(timing.starts, parks)


def foresee_parks(problem: Problem, solution: Solution, *, last_plan: bool) -> tuple[Solution, list[Park]]:
    """A valid solution with the starts that it will have once the fixer has placed its parks."""
    graph = rules.precedence(problem, solution.routes, solution.cart_sources)
    starts, spares = graph.earliest_starts(), len(solution.routes) - len(problem.agvs)
    assert starts is not None, "a valid solution has no circle"
    parked = place_parks(
        Roster(
            travel=problem.travel,
            depot=problem.depot,
            spaces=problem.spaces,
            linger=problem.linger,
            agvs=problem.agvs[["place", "free"]].tolist() + [None] * spares,
            routes=solution.routes,
            steps=as_linked(problem, solution.cart_sources).tasks[["origin", "destination", "duration"]].tolist(),
            starts=starts.tolist(),
            arcs=np.column_stack([graph.before, graph.after, graph.lag]).tolist(),
            wanted={(park.route, park.after): park.place for park in solution.wanted_parks},
            closes=problem.closes if problem.returns else None,
            last_plan=last_plan,
            sent_after={},
        )
    )
    return replace(solution, starts=np.array(parked.starts, np.int64)), parked.parks


def parked_score(problem: Problem, solution: Solution, *, last_plan: bool) -> rules.Score:
    """As `rules.score`, with the lateness that parking adds."""
    if len(problem.spaces) or solution.wanted_parks:
        solution, _ = foresee_parks(problem, solution, last_plan=last_plan)
    return rules.score(problem, solution)


class _Timing:
    def __init__(self, roster: Roster) -> None:
        self.starts, self.postponed = list(roster.starts), 0
        self._successors = defaultdict(list)
        for before, after, lag in roster.arcs:
            self._successors[before].append((after, lag))

    def postpone(self, step: int, start: int) -> None:
        """Start the step no sooner than that, and move what waits on it."""
        waiting = [(step, start)]
        for each, soonest in waiting:
            if soonest > self.starts[each]:
                self.starts[each], self.postponed = soonest, self.postponed + 1
                waiting += [(after, soonest + lag) for after, lag in self._successors[each]]


class _Pause(NamedTuple):
    """An AGV between two steps."""

    route: int
    after: int
    place: int
    since: int
    step: int | None  # the next one


class _Round:
    """Deals with every wait in the order in which they begin. A space is taken from when its AGV sets out for it."""

    def __init__(self, roster: Roster, timing: _Timing) -> None:
        self._roster, self._timing = roster, timing
        self._free_from: dict[int, list[int]] = defaultdict(list)  # for each place, a heap of its spaces
        self._held: dict[int, int] = {}  # by route: from when its space could be another's at the soonest
        for place, free, agv in roster.spaces.tolist():
            if agv != NONE:
                self._held[agv] = free
            if free < FOREVER:
                heapq.heappush(self._free_from[place], free if agv == NONE else FOREVER)

    def parks(self) -> list[Park]:
        roster, parks = self._roster, []
        queue = [
            (0 if agv is None else max(agv[1], 0), route not in self._held, route, 0)
            for route, agv in enumerate(roster.agvs)
        ]
        heapq.heapify(queue)
        while queue:
            _, _, route, after = heapq.heappop(queue)
            wait = self._wait(route, after)
            if park := self._spend(wait):
                parks.append(park)
            if wait.step is not None:
                heapq.heappush(queue, (self._end(wait.step), True, route, after + 1))
        return parks

    def _end(self, step: int) -> int:
        return self._timing.starts[step] + self._roster.steps[step][2]

    def _wait(self, route: int, after: int) -> _Pause:
        roster, steps = self._roster, self._roster.routes[route]
        if after:
            place, since = roster.steps[steps[after - 1]][1], self._end(steps[after - 1])
        else:
            place, since = roster.agvs[route] or (roster.depot, 0)
        return _Pause(route, after, place, since, steps[after] if after < len(steps) else None)

    def _spend(self, wait: _Pause) -> Park | None:
        roster, now = self._roster, max(wait.since, 0)
        has_space = not wait.after and (wait.route in self._held or roster.agvs[wait.route] is None)
        wanted, park = roster.wanted.get((wait.route, wait.after)), None
        if wanted is not None and self._can_oblige(wait, wanted, now):
            park = self._park(wait, wanted, now)
        if has_space:
            if self._held.get(wait.route, FOREVER) < FOREVER:
                spaces = self._free_from[wait.place]
                spaces[spaces.index(FOREVER)] = now if park else self._leaves(wait, wait.place)
                heapq.heapify(spaces)
        elif park is None and not (wait.step is None and roster.last_plan):
            return self._make_way(wait, now)
        return park

    def _make_way(self, wait: _Pause, now: int) -> Park | None:
        """The AGV stays where it is if it may, and otherwise for as long as it may: new work may yet come."""
        roster, leaves = self._roster, self._leaves(wait, wait.place)
        is_listed = wait.place in self._free_from
        if not len(roster.spaces) or (roster.linger is None and not is_listed):
            return None
        if is_listed and self._free_from[wait.place][0] <= now:
            heapq.heapreplace(self._free_from[wait.place], leaves)
            return None
        deadline = max(wait.since + (roster.linger or 0), now)
        if leaves <= deadline:
            return None
        places = [place for place in self._free_from if place != wait.place and self._can_take(wait, place, deadline)]
        place = min(places, key=lambda place: self._detour(wait, place), default=roster.depot)
        if place == wait.place or self._detour(wait, place)[0] >= NO_WAY:
            return None
        depart = max(now, min(now if is_listed else deadline, self._last_departure(wait, place)))
        if not places:  # every space is taken, and the depot has room for all that came from it
            return self._go(wait, place, depart)
        return self._park(wait, place, max(depart, self._free_from[place][0]))

    def _onward(self, wait: _Pause) -> int:
        return self._roster.depot if wait.step is None else self._roster.steps[wait.step][0]

    def _leg(self, origin: int, destination: int) -> int:
        return self._roster.travel.item(origin, destination)

    def _detour(self, wait: _Pause, place: int) -> tuple[int, int]:
        """The driving that is known to come, and then the part of it that is left until the next step."""
        there, onward = self._leg(wait.place, place), self._leg(place, self._onward(wait))
        return there + onward * (wait.step is not None or onward >= NO_WAY), onward

    def _leaves(self, wait: _Pause, place: int) -> int:
        """When an AGV that waits at the place goes on to its next step."""
        if wait.step is None:
            return FOREVER
        in_time = self._timing.starts[wait.step] - self._leg(place, self._onward(wait))
        return max(in_time, self._roster.sent_after.get(wait.step, in_time))

    def _last_departure(self, wait: _Pause, place: int) -> int:
        """For the place, if nothing is to start later, and the AGV is to be home before the depot closes."""
        leaves, closes = self._leaves(wait, place), self._roster.closes
        if wait.step is None and closes is not None:
            leaves = closes - self._leg(place, self._roster.depot)
        return leaves - self._leg(wait.place, place)

    def _can_take(self, wait: _Pause, place: int, by: int) -> bool:
        free = max(wait.since, 0)
        if len(self._roster.spaces):
            free = max(free, self._free_from[place][0] if place in self._free_from else FOREVER)
        is_home_in_time = wait.step is not None or free <= self._last_departure(wait, place)
        return free <= by and is_home_in_time and self._detour(wait, place)[0] < NO_WAY

    def _can_oblige(self, wait: _Pause, wanted: int, now: int) -> bool:
        """The look-ahead gets its way only where that puts nothing off."""
        return wanted != wait.place and now <= self._last_departure(wait, wanted) and self._can_take(wait, wanted, now)

    def _go(self, wait: _Pause, place: int, depart: int) -> Park:
        arrive = depart + self._leg(wait.place, place)
        if wait.step is not None:
            self._timing.postpone(wait.step, arrive + self._leg(place, self._onward(wait)))
        return Park(wait.route, wait.after, place, depart, arrive)

    def _park(self, wait: _Pause, place: int, depart: int) -> Park:
        park = self._go(wait, place, depart)
        if place in self._free_from:
            heapq.heapreplace(self._free_from[place], self._leaves(wait, place))
        return park
