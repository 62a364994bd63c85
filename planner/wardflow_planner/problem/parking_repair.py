"""Winning back what parking would make late.

A gap that is too long to linger in and too short to park in puts the next task off. Most have the slack for it.
Where one has not, the search is told that the AGV comes free that much later, and places the task again.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wardflow_planner.problem import rules
from wardflow_planner.problem.carries import as_linked
from wardflow_planner.problem.model import Problem, Solution, Solved
from wardflow_planner.problem.parking import Park, foresee_parks, parked_score
from wardflow_planner.problem.windows import along_graph, due_starts

ROUNDS = 8
GIVEN_FLEET_ROUNDS = 3  # a fleet that is too small stays late, however often it is searched

Search = Callable[[Problem, Solution], Solution]


def make_time_to_park(problem: Problem, solution: Solution, search: Search, *, last_plan: bool) -> Solution:
    """A solution that parking makes no later, or the least late that was found."""
    judge = partial(parked_score, problem, last_plan=last_plan)
    slowed, tried = problem, [solution]
    for _ in range(ROUNDS if problem.spare_agvs is None else GIVEN_FLEET_ROUNDS):
        parked, culprits = _culprits(problem, solution, last_plan)
        if not culprits:
            break
        slowed = _slow_down(slowed, parked, culprits)
        put_off = {solution.routes[park.route][park.after] for park in culprits} - set(problem.pinned_rows.tolist())
        routes = tuple(tuple(task for task in route if task not in put_off) for route in solution.routes)
        solution = search(slowed, replace(solution, routes=routes))
        tried.append(solution)
    best = min(tried, key=judge) if tried[1:] else solution
    if problem.spare_agvs is None and not (problem.one_agv or problem.binds_agvs):
        while culprits := _culprits(problem, best, last_plan)[1]:
            if judge(relieved := _hand_to_spare(best, culprits[0])) >= judge(best):
                break
            best = relieved
    return foresee_parks(problem, best, last_plan=last_plan)[0]


def keep_parks(problem: Problem, given: Solution, relinked: Solved, *, last_plan: bool) -> Solved:
    """The cart MIP knows nothing of parks, so its links are taken only if they leave the time for them."""
    found, judge = (
        replace(relinked.solution, wanted_parks=given.wanted_parks),
        partial(parked_score, last_plan=last_plan),
    )
    if len(problem.spaces) and judge(problem, found) > judge(problem, given):
        return Solved(given)
    return replace(relinked, solution=found)


def _culprits(problem: Problem, solution: Solution, last_plan: bool) -> tuple[Solution, list[Park]]:
    """The solution as parked, and the parks that put a task off by more than it, or what follows it, can bear."""
    parked, parks = foresee_parks(problem, solution, last_plan=last_plan)
    graph = rules.precedence(problem, solution.routes, solution.cart_sources)
    windows = along_graph(graph, np.maximum(due_starts(problem, solution.routes), _earliest(graph)))
    origins, culprits = as_linked(problem, solution.cart_sources).tasks["origin"], []
    for park in parks:
        for task in solution.routes[park.route][park.after : park.after + 1]:
            arrival = park.arrive + problem.travel[park.place, origins[task]]
            if arrival == parked.starts[task] > windows.latest[task]:
                culprits.append(park)
    return parked, culprits


def _earliest(graph: rules.Precedence) -> np.ndarray:
    starts = graph.earliest_starts()
    assert starts is not None, "a valid solution has no circle"
    return starts


def _slow_down(problem: Problem, parked: Solution, culprits: list[Park]) -> Problem:
    """Let what comes before each park last so long that the direct leg arrives when the detour does."""
    tasks, agvs, linked = problem.tasks.copy(), problem.agvs.copy(), as_linked(problem, parked.cart_sources)
    for park in culprits:
        route = parked.routes[park.route]
        task = route[park.after]
        arrivals = parked.starts[task] - problem.travel[:, linked.tasks["origin"][task]]
        if park.after:
            before = route[park.after - 1]
            lasts = arrivals[tasks["destination"][before]] - parked.starts[before]
            tasks["duration"][before] = max(tasks["duration"][before], lasts)
        else:
            agvs["free"][park.route] = max(agvs["free"][park.route], arrivals[agvs["place"][park.route]])
    return replace(problem, tasks=tasks, agvs=agvs)


def _hand_to_spare(solution: Solution, park: Park) -> Solution:
    """The last resort of an open fleet: a new AGV takes the rest of the route."""
    routes = [*solution.routes, solution.routes[park.route][park.after :]]
    routes[park.route] = routes[park.route][: park.after]
    return replace(solution, routes=tuple(routes))
