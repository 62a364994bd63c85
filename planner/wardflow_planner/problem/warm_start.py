"""The part of an earlier plan that the rules still allow, time aside."""

from dataclasses import replace
from itertools import chain

import numpy as np

from wardflow_planner.problem.carries import as_linked, needs_route
from wardflow_planner.problem.model import NONE, Ints, Problem, Solution
from wardflow_planner.problem.rules import forbidden_links


def usable_part(problem: Problem, warm: Solution) -> Solution:
    paid = len(problem.agvs)
    spares = [route for route in warm.routes[paid:] if route][: problem.spare_agvs]
    routes = [*warm.routes[:paid], *[()] * (paid - len(warm.routes)), *spares]
    if len(problem.pins) and not _keeps_pins(problem, routes):
        return replace(Solution.empty(problem), routes=_pinned_routes(problem))  # the rest might leave them no room
    if problem.one_agv or problem.binds_agvs:
        routes = _without_strays(problem, routes)
    sources = warm.cart_sources.astype(np.int64)
    sources[(sources < 0) | (sources >= len(problem.requests) + len(problem.carts))] = NONE
    repeated = np.ones(len(sources), bool)
    repeated[np.unique(sources, return_index=True)[1]] = False
    sources[repeated] = NONE
    sources[forbidden_links(problem, sources)] = NONE
    if len(problem.carry_rows):
        routes, sources = _with_matching_carries(problem, routes, sources)
    return Solution((*routes[:paid], *filter(None, routes[paid:])), warm.starts, sources)


def _pinned_routes(problem: Problem) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(problem.pinned_rows[problem.pins["agv"] == agv].tolist()) for agv in range(len(problem.agvs)))


def _keeps_pins(problem: Problem, routes: list[tuple[int, ...]]) -> bool:
    turns = problem.turns.tolist()
    return _pinned_routes(problem) == tuple(
        tuple(t for t in route if turns[t]) for route in routes[: len(problem.agvs)]
    )


def _with_matching_carries(
    problem: Problem, routes: list[tuple[int, ...]], sources: Ints
) -> tuple[list[tuple[int, ...]], Ints]:
    """Drop each hand-over whose carry is in no route, and each carry that no hand-over needs."""
    needed = needs_route(as_linked(problem, sources))
    missing = problem.is_carry & needed
    missing[list(chain.from_iterable(routes))] = False
    kept, is_needed = sources.copy(), needed.tolist()
    kept[problem.tasks["request"][missing]] = NONE
    return [tuple(task for task in route if is_needed[task]) for route in routes], kept


def _without_strays(problem: Problem, routes: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Drop the tasks that are not on their request's AGV."""
    request_of, is_carry = problem.tasks["request"].tolist(), problem.is_carry.tolist()
    agv_of = {request: agv for request, agv in enumerate(problem.requests["agv"].tolist()) if agv != NONE}
    # Under `one_agv`, the first route in which a request is met becomes its own.
    owner = agv_of.setdefault if problem.one_agv else agv_of.get
    return [
        tuple(task for task in route if is_carry[task] or owner(request_of[task], agv) == agv)
        for agv, route in enumerate(routes)
    ]
