"""Carries: AGVs bring the empty carts that are handed on between two places.

A request that wants a cart has a row for its carry, which ends where its first task begins. Where that row starts
follows from the request's cart source. If the cart is new, or was left at that very place, the carry is *idle*: it is
in no route and delays nothing. So a carry exists exactly as long as the hand-over that needs it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem.model import HORIZON, NONE, Ints, Problem, Solution


def with_carries(problem: Problem) -> Problem:
    """The problem with an idle carry before each request that wants a cart with a price or a count."""
    requests = problem.requests.copy()
    requests["has_carry"] = problem.takes_cart & np.isin(requests["cart_type"], np.flatnonzero(problem.cart_matters))
    firsts = problem.first_tasks[requests["has_carry"] != 0]
    carries = problem.tasks[firsts]
    carries["destination"] = carries["origin"]
    carries[["earliest", "latest", "change_price"]] = (0, HORIZON, 0)
    carries["duration"] = _durations(problem, carries["origin"], carries["destination"])
    return replace(problem, tasks=np.insert(problem.tasks, firsts, carries), requests=requests)


def without_carries(problem: Problem) -> Problem:
    """The problem in which a cart is reused only where it was left."""
    requests = problem.requests.copy()
    requests["has_carry"] = 0
    return replace(problem, tasks=problem.tasks[~problem.is_carry], requests=requests)


def solution_without_carries(problem: Problem, solution: Solution) -> Solution:
    """A warm start for `without_carries(problem)`."""
    is_carry, row = problem.is_carry.tolist(), (np.cumsum(~problem.is_carry) - 1).tolist()
    routes = tuple(tuple(row[task] for task in route if not is_carry[task]) for route in solution.routes)
    return Solution(routes, solution.starts[~problem.is_carry], solution.cart_sources)


def solution_with_idle_carries(problem: Problem, solution: Solution) -> Solution:
    """A solution of `without_carries(problem)` as one of `problem`."""
    row = np.flatnonzero(~problem.is_carry).tolist()
    routes = tuple(tuple(row[task] for task in route) for route in solution.routes)
    return Solution(routes, solution.starts[rows_without_carries(problem)], solution.cart_sources)


def rows_without_carries(problem: Problem) -> Ints:
    """For each row, its row in `without_carries(problem)`. A carry has that of the task that it serves."""
    return np.asarray(np.cumsum(~problem.is_carry) - ~problem.is_carry, np.int64)


def as_linked(problem: Problem, cart_sources: Ints) -> Problem:
    """The problem in which each carry starts where these hand-overs leave its cart."""
    if not len(rows := problem.carry_rows):
        return problem
    tasks = problem.tasks.copy()
    sources, wanted_at = cart_sources[tasks["request"][rows]], tasks["destination"][rows]
    left_at = np.concatenate([tasks["destination"][problem.last_tasks], problem.carts["place"]])
    tasks["origin"][rows] = np.where(sources == NONE, wanted_at, left_at[sources])
    tasks["duration"][rows] = _durations(problem, tasks["origin"][rows], wanted_at)
    return replace(problem, tasks=tasks)


def needs_route(linked: Problem) -> NDArray[np.bool_]:
    """For each row, whether an AGV must do it: all but the idle carries."""
    return np.asarray(~linked.is_carry | (linked.tasks["origin"] != linked.tasks["destination"]))


def _durations(problem: Problem, origins: Ints, destinations: Ints) -> Ints:
    """A site may give a place a leg to itself. An idle carry makes up for the one that it would add."""
    legs = problem.travel[origins, destinations].astype(np.int64)
    return np.where(origins == destinations, -legs, legs + (problem.carry_handling or 0))
