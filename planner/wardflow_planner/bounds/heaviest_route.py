"""The compiled core of the bound by weights.

Give each task a weight. If no route can collect more than W, then no plan has fewer than (total weight) / W
routes. `heaviest_route` finds W exactly, in whole numbers, so the bound holds for any weights. The rest of
this file only looks for good ones: they are the duals of the set-covering LP over all routes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.compilation.jit import cached
from wardflow_planner.problem.model import Ints

Floats = NDArray[np.float64]
Table = NDArray[np.int32]

UNIT = 2**18  # the whole-number weight of a full route
OVERFLOW = 2**31 - 1
NOISE_SIZE = 4096


class BusyPeriod(NamedTuple):
    """Tasks in order of earliest start, on a clock that begins at 0. Each lasts at least one step."""

    earliest: Ints
    latest: Ints
    duration: Ints
    origin: Ints  # a row of `legs`
    destination: Ints  # a column of `legs`
    legs: Ints  # to an origin, from a destination


class RoutePool(NamedTuple):
    """A pool of routes, and the share of an AGV that runs each. A route of length 0 is a free slot."""

    tasks: Table
    length: Ints
    share: Floats
    idle: Ints  # rounds since it last had a share


@cached
def shortcuts(travel: Table, origin: Ints, destination: Ints, duration: Ints) -> Table:
    """The least time between places, directly or by doing tasks on the way (Floyd and Warshall's method)."""
    least = travel.copy()
    for stop in np.unique(destination):
        arriving, onward = np.flatnonzero(destination == stop), least[stop].copy()
        for row in least:
            via = OVERFLOW // 2
            for task in arriving:
                via = min(via, row[origin[task]] + duration[task])
            detour = np.int32(via)
            for place in range(len(row)):
                row[place] = min(row[place], np.int32(detour + onward[place]))
    return least


@cached
def heaviest_route(period: BusyPeriod, weights: Ints, ahead: Table) -> tuple[int, int]:
    """The most that one AGV can collect, if it may even repeat tasks, and the work that it took to find out.

    Fills `ahead[time, place]` with the most that an AGV can still collect once it is free there and then.
    """
    earliest, latest, duration, origin, destination, legs = period
    steps, places = ahead.shape
    ahead[:] = 0
    at_origin = np.zeros(len(legs), np.int64)
    risen, has_risen = np.empty(len(legs), np.int64), np.zeros(len(legs), np.bool_)
    closing = np.argsort(latest)
    waiting, open_tasks, open_count = len(closing), np.empty(len(closing), np.int64), 0
    work = 0
    for now in range(steps - 2, -1, -1):
        while waiting and latest[closing[waiting - 1]] >= now:
            waiting -= 1
            if weights[closing[waiting]] > 0:
                open_tasks[open_count] = closing[waiting]
                open_count += 1
        still_open = rises = 0
        for slot in range(open_count):
            task = open_tasks[slot]
            value = weights[task] + ahead[min(now + duration[task], steps - 1), destination[task]]
            if value > at_origin[origin[task]]:
                at_origin[origin[task]] = value
                if not has_risen[origin[task]]:
                    has_risen[origin[task]] = True
                    risen[rises] = origin[task]
                    rises += 1
            if earliest[task] < now:
                open_tasks[still_open] = task
                still_open += 1
        work += 2 * open_count + (rises + 1) * places
        open_count = still_open
        for rise in range(rises):
            target = risen[rise]
            has_risen[target] = False
            value = min(at_origin[target], OVERFLOW)
            for place in range(places):
                leave = now - legs[target, place]
                if leave >= 0:
                    ahead[leave, place] = max(ahead[leave, place], value)
        row, next_row = ahead[now], ahead[now + 1]
        for place in range(places):
            row[place] = max(row[place], next_row[place])
    return at_origin.max(), work


@cached
def _balance(routes: RoutePool, route: int, raw: Floats, step: float) -> None:
    """Change one route's share so that it weighs a full route, or has no share (a step of Hildreth's method)."""
    tasks, length = routes.tasks, routes.length[route]
    excess, norm = -1.0, 0
    for position in range(length):
        excess += max(raw[tasks[route, position]], 0.0)
    if excess <= 0 and routes.share[route] == 0:
        return
    run = 0
    for position in range(length):  # sorted, so a task that is there k times adds k squared
        run = run + 1 if position and tasks[route, position] == tasks[route, position - 1] else 0
        norm += 2 * run + 1
    change = max(excess / (step * norm), -routes.share[route])
    routes.share[route] += change
    for position in range(length):
        raw[tasks[route, position]] -= step * change


@cached
def rebalance(routes: RoutePool, raw: Floats, step: float, sweeps: int) -> Floats:
    """Bring the pooled routes near a full weight. Returns how often their shares cover each task."""
    used = np.flatnonzero(routes.length)
    for _ in range(sweeps):
        for route in used:
            _balance(routes, int(route), raw, step)
    cover = np.zeros(len(raw))
    for route in used:
        for position in range(routes.length[route]):
            cover[routes.tasks[route, position]] += routes.share[route]
    return cover


@cached
def add_heavy_routes(
    period: BusyPeriod, ahead: Table, routes: RoutePool, raw: Floats, step: float, tries: int, noise: Floats
) -> int:
    """Walk greedily along `ahead`, and pool each route that is too heavy. That lightens its tasks for the next.

    The first walk has no noise and looks far enough ahead to find the heaviest route. Returns the work done.
    """
    earliest, latest, duration, origin, destination, legs = period
    free_slots = np.flatnonzero(routes.length == 0)
    last_step, tasks = len(ahead) - 1, len(raw)
    width, longest_leg = (latest - earliest).max(), legs.max()
    added = work = 0
    for walk in range(min(tries, len(free_slots))):
        route = free_slots[added]
        place, now, length, weight, first = -1, 0, 0, 0.0, 0
        while length < routes.tasks.shape[1]:
            while first < tasks and earliest[first] + width < now:
                first += 1
            best, best_value, best_end = -1, 0.0, 0
            for task in range(first, tasks):
                if best >= 0 and earliest[task] > best_end + (longest_leg if walk == 0 else 0):
                    break  # it can wait until after the best so far
                work += 10
                if raw[task] <= 0:
                    continue
                start = max(earliest[task], now + (legs[origin[task], place] if place >= 0 else 0))
                if start <= latest[task]:
                    end = start + duration[task]
                    value = raw[task] * UNIT + ahead[min(end, last_step), destination[task]]
                    if walk:
                        value += noise[(walk + 7 * task) % NOISE_SIZE]
                    if value > best_value:
                        best, best_value, best_end = task, value, end
            if best < 0:
                break
            position = length
            while position and routes.tasks[route, position - 1] > best:
                routes.tasks[route, position] = routes.tasks[route, position - 1]
                position -= 1
            routes.tasks[route, position] = best
            place, now, length, weight = destination[best], best_end, length + 1, weight + raw[best]
        if weight > 1.0001:
            routes.length[route], routes.share[route], routes.idle[route] = length, 0.0, 0
            _balance(routes, route, raw, step)
            added += 1
    return work
