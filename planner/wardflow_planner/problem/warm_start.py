"""The part of an earlier plan that the rules still allow, time aside."""

import numpy as np

from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import forbidden_links


def usable_part(problem: Problem, warm: Solution) -> Solution:
    paid = len(problem.agvs)
    spares = [route for route in warm.routes[paid:] if route][: problem.spare_agvs]
    routes = [*warm.routes[:paid], *[()] * (paid - len(warm.routes)), *spares]
    if problem.one_agv or problem.binds_agvs:
        routes = _without_strays(problem, routes)
        routes = routes[:paid] + [route for route in routes[paid:] if route]
    sources = warm.cart_sources.astype(np.int64)
    sources[(sources < 0) | (sources >= len(problem.requests) + len(problem.carts))] = NONE
    repeated = np.ones(len(sources), bool)
    repeated[np.unique(sources, return_index=True)[1]] = False
    sources[repeated] = NONE
    sources[forbidden_links(problem, sources)] = NONE
    return Solution(tuple(routes), warm.starts, sources)


def _without_strays(problem: Problem, routes: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Drop the tasks that are not on their request's AGV."""
    request_of = problem.tasks["request"].tolist()
    agv_of = {request: agv for request, agv in enumerate(problem.requests["agv"].tolist()) if agv != NONE}
    # Under `one_agv`, the first route in which a request is met becomes its own.
    owner = agv_of.setdefault if problem.one_agv else agv_of.get
    return [tuple(task for task in route if owner(request_of[task], agv) == agv) for agv, route in enumerate(routes)]
