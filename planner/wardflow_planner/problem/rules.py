"""What makes a solution valid, when its tasks can start, and what it costs."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from wardflow_planner.problem.carries import as_linked, needs_route
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Ints, Problem, Solution

TaskRoutes = Sequence[Sequence[int]]


class Precedence(NamedTuple):
    """No task starts before `ready`, and `after` starts at least `lag` later than `before`."""

    ready: Ints
    before: Ints
    after: Ints
    lag: Ints

    def earliest_starts(self) -> Ints | None:
        """None if the arcs form a circle."""
        starts = self.ready.tolist()
        successors: list[list[tuple[int, int]]] = [[] for _ in starts]
        for before, after, lag in zip(self.before.tolist(), self.after.tolist(), self.lag.tolist(), strict=True):
            successors[before].append((after, lag))
        waiting = np.bincount(self.after, minlength=len(starts)).tolist()
        settled = [task for task, count in enumerate(waiting) if count == 0]
        for task in settled:
            for after, lag in successors[task]:
                starts[after] = max(starts[after], starts[task] + lag)
                waiting[after] -= 1
                if waiting[after] == 0:
                    settled.append(after)
        return np.array(starts, np.int64) if len(settled) == len(starts) else None


class Score(NamedTuple):
    """Compared in order: a given fleet is never exceeded, nor a task made late, to save money."""

    extra_carts: int
    lateness: int
    cost: float


def route_start(problem: Problem, route: int) -> tuple[int, int]:
    """Where and when the route's AGV is free. A spare AGV waits at the depot."""
    if route < len(problem.agvs):
        return int(problem.agvs["place"][route]), int(problem.agvs["free"][route])
    return problem.depot, 0


def _routed(routes: TaskRoutes) -> tuple[Ints, Ints]:
    """The tasks in route order, and the route of each."""
    tasks = np.fromiter(chain.from_iterable(routes), np.int64)
    return tasks, np.repeat(np.arange(len(routes)), [len(route) for route in routes])


def empty_legs(problem: Problem, routes: TaskRoutes) -> Ints:
    """The seconds that each task's AGV travels to reach it, so `depart` is `start` less this.

    A problem with carries must be `as_linked`.
    """
    order, _ = _routed(routes)
    came_from = problem.tasks["origin"].copy()
    came_from[order[1:]] = problem.tasks["destination"][order[:-1]]
    for index, route in enumerate(routes):
        if route:
            came_from[route[0]] = route_start(problem, index)[0]
    return np.asarray(problem.travel[came_from, problem.tasks["origin"]], np.int64)


def precedence(problem: Problem, routes: TaskRoutes, cart_sources: Ints) -> Precedence:
    tasks, requests = as_linked(problem, cart_sources).tasks, len(problem.requests)
    ready = np.maximum(tasks["earliest"], 0).astype(np.int64)
    for index, route in enumerate(routes):
        if route:
            place, free = route_start(problem, index)
            arrival = max(free, 0) + int(problem.travel[place, tasks["origin"][route[0]]])
            ready[route[0]] = max(ready[route[0]], arrival)
    from_stock = cart_sources >= requests
    carts, takers = problem.carts[cart_sources[from_stock] - requests], problem.first_tasks[from_stock]
    ready[takers] = np.maximum(ready[takers], carts["free"] + problem.travel[carts["place"], tasks["origin"][takers]])

    order, route_of = _routed(routes)
    same_route = route_of[:-1] == route_of[1:]
    chained = np.flatnonzero(tasks["request"][:-1] == tasks["request"][1:])
    handed = (cart_sources != NONE) & ~from_stock
    before = np.concatenate([order[:-1][same_route], chained, problem.last_tasks[cart_sources[handed]]])
    after = np.concatenate([order[1:][same_route], chained + 1, problem.first_tasks[handed]])
    legs = problem.travel[tasks["destination"][before], tasks["origin"][after]].astype(np.int64)
    lags = tasks["duration"][before] + legs
    lags[len(lags) - handed.sum() :] += problem.requests["hold"][cart_sources[handed]]
    return Precedence(ready, before, after, lags)


def earliest_starts(problem: Problem, routes: TaskRoutes, cart_sources: Ints) -> Ints | None:
    """Each task's earliest start, however late; None if tasks wait on each other in a circle."""
    return precedence(problem, routes, cart_sources).earliest_starts()


def faults(problem: Problem, solution: Solution) -> list[str]:
    """The broken rules. Lateness is none: a given fleet or an incident may force it, and `score` counts it."""
    if len(solution.starts) != len(problem.tasks) or len(solution.cart_sources) != len(problem.requests):
        return ["the plan is for another number of tasks or requests"]
    found = _cart_faults(problem, solution.cart_sources)
    found = found or _route_faults(as_linked(problem, solution.cart_sources), solution.routes)
    if found:
        return found
    graph, starts = precedence(problem, solution.routes, solution.cart_sources), solution.starts
    early = np.union1d(
        np.flatnonzero(starts < graph.ready), graph.after[starts[graph.after] < starts[graph.before] + graph.lag]
    )
    found = [f"task {task} starts before its window, its AGV or its cart" for task in early]
    found += [f"task {task} cannot be reached" for task in np.flatnonzero(starts > HORIZON)]
    if not found and (graph.lag == 0).any() and graph.earliest_starts() is None:
        found.append("tasks wait on each other in a circle")
    return found


def _route_faults(problem: Problem, routes: TaskRoutes) -> list[str]:
    order, route_of = _routed(routes)
    if not np.array_equal(np.sort(order), np.flatnonzero(needs_route(problem))):
        return ["the routes do not hold each task once"]
    if len(routes) < len(problem.agvs):
        return ["an AGV has no route"]
    found = []
    if problem.spare_agvs is not None and opened_agvs(problem, routes) > problem.spare_agvs:
        found.append("the plan uses more AGVs than the fleet has")
    if problem.one_agv or problem.binds_agvs:
        agv_of, request_of = np.full(len(problem.tasks), NONE), problem.tasks["request"]
        agv_of[order] = route_of
        bound = problem.bound_agvs
        unbound = agv_of[problem.last_tasks][request_of] if problem.one_agv else agv_of
        wrong = (agv_of != np.where(bound == NONE, unbound, bound)) & ~problem.is_carry  # any AGV may bring a cart
        found += [f"task {task} is not on its request's AGV" for task in np.flatnonzero(wrong)]
    if len(problem.pins):
        found += [f"task {task} is out of its turn among the pinned tasks" for task in _out_of_turn(problem, routes)]
    return found


def _out_of_turn(problem: Problem, routes: TaskRoutes) -> list[int]:
    """The pinned tasks that come after one that they must precede."""
    turns, found = problem.turns.tolist(), []
    for route in routes:
        reached = 0
        for task in route:
            if 0 < turns[task] < reached:
                found.append(task)
            reached = max(reached, turns[task])
    return found


def _cart_faults(problem: Problem, cart_sources: Ints) -> list[str]:
    givers, known = cart_sources[cart_sources != NONE], len(problem.requests) + len(problem.carts)
    if ((givers < 0) | (givers >= known)).any() or len(np.unique(givers)) != len(givers):
        return ["a cart is unknown, or handed to two requests"]
    return [
        f"request {taker} cannot take the cart that it is given" for taker in forbidden_links(problem, cart_sources)
    ]


def forbidden_links(problem: Problem, cart_sources: Ints) -> Ints:
    """The requests that may not take the cart that they are given, time aside."""
    takers = np.flatnonzero(cart_sources != NONE)
    givers = cart_sources[takers]
    types = np.concatenate([problem.requests["cart_type"], problem.carts["cart_type"]])
    wrong = (types[givers] != types[takers]) | ~problem.takes_cart[takers] | (givers == takers)
    if problem.same_place:
        left_at = np.concatenate([problem.tasks["destination"][problem.last_tasks], problem.carts["place"]])
        elsewhere = left_at[givers] != problem.tasks["origin"][problem.first_tasks[takers]]
        wrong |= elsewhere & (problem.requests["has_carry"][takers] == 0)
    forbidden: Ints = takers[wrong]
    return forbidden


def opened_agvs(problem: Problem, routes: TaskRoutes) -> int:
    return sum(1 for route in routes[len(problem.agvs) :] if route)


def new_carts(problem: Problem, cart_sources: Ints) -> Ints:
    """How many carts of each type the plan adds to those that are paid."""
    takes_new = (cart_sources == NONE) & problem.takes_cart
    return np.bincount(problem.requests["cart_type"][takes_new], minlength=len(problem.cart_types))


def score(problem: Problem, solution: Solution) -> Score:
    """The objective (1), after carts beyond a given count and lateness weighted by priority.

    A carry is priced as empty travel, or it would seem to save the empty leg that it replaces.
    """
    problem = as_linked(problem, solution.cart_sources)
    tasks, starts = problem.tasks, solution.starts
    lateness = int(np.maximum(starts - tasks["latest"], 0) @ problem.late_weights)
    empty = int(empty_legs(problem, solution.routes)[needs_route(problem)].sum())
    empty += int(tasks["duration"][problem.is_carry & needs_route(problem)].sum())
    for index, route in enumerate(solution.routes if problem.returns else ()):
        place, free = route_start(problem, index)
        if route:
            place, free = tasks["destination"][route[-1]], int(starts[route[-1]] + tasks["duration"][route[-1]])
        elif index >= len(problem.agvs):
            continue
        home = int(problem.travel[place, problem.depot])
        empty += home
        if problem.closes is not None and home < NO_WAY:
            lateness += max(free + home - problem.closes, 0)
    carts, spare = new_carts(problem, solution.cart_sources), problem.cart_types["spare"]
    extra = int(np.maximum(carts - spare, 0)[spare != NONE].sum())
    fleet = problem.agv_cost * opened_agvs(problem, solution.routes) + float(carts @ problem.cart_types["cost"])
    return Score(extra, lateness, fleet + problem.empty_second_cost * empty)
