"""MIP insertion (12)-(21): the best places for the tasks of one request, on one AGV or on several."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import StartTimes
from wardflow_planner.paper.draft import OPEN_PRICE, Draft
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NO_WAY, NONE
from wardflow_planner.problem.windows import StartWindows, along_graph, due_starts

NODES = 1000


class Placement(NamedTuple):
    """A configuration, the tasks `first` to `last` in a row, put into one gap of one route."""

    first: int
    last: int
    route: int
    gap: int
    cost: int
    before: int  # the task ahead of the gap, and the least time from its start to that of `first`
    lead: int
    after: int  # likewise for the task behind; for NONE the time is counted back from the depot's closing
    lag: int


def insert(draft: Draft, request: int, *, may_open: bool, noise: Callable[[], float]) -> Draft:
    """The draft as it was if the request fits nowhere."""
    problem = draft.problem
    no_carts = np.full(len(problem.requests), NONE)
    graph = rules.precedence(problem, draft.routes, no_carts)
    windows = along_graph(graph, due_starts(problem, draft.routes))
    tasks = range(problem.first_tasks[request], problem.last_tasks[request] + 1)
    routes = range(len(draft.routes) + may_open)
    if problem.requests["agv"][request] != NONE:
        routes = range(problem.requests["agv"][request], problem.requests["agv"][request] + 1)
    placements = [placement for route in routes for placement in _placements(draft, windows, tasks, route)]
    holding = [[one for one in placements if one.first <= task <= one.last] for task in tasks]
    if not all(holding):
        return draft

    program = Program()
    chosen = {placement: program.binary() for placement in placements}
    for options in holding:
        program.equal(each(chosen[one] for one in options), 1)  # (13)
    _keep_schedule(draft, program, StartTimes(program, windows), chosen)
    if problem.one_agv:
        for route in routes:
            here = [one for one in placements if one.route == route]
            terms = [(chosen[one], one.last - one.first + 1 - len(tasks) * (one.first == tasks[0])) for one in here]
            program.equal(terms, 0)
    costs = [(chosen[one], max(one.cost + noise(), min(one.cost, 0))) for one in placements]  # (12)
    values = program.minimize(costs, seconds=None, nodes=NODES).values
    if values is None:
        return draft

    extended = [*map(list, draft.routes), []]
    for one in sorted((one for one in placements if values[chosen[one]] > 0.5), key=lambda one: -one.gap):
        extended[one.route][one.gap : one.gap] = range(one.first, one.last + 1)
    return Draft.of(problem, extended) or draft


def _placements(draft: Draft, windows: StartWindows, tasks: range, route: int) -> Iterator[Placement]:
    """Each of the k(k+1)/2 configurations in each gap whose neighbours leave time for it."""
    problem, (earliest, latest) = draft.problem, windows
    travel, duration = problem.travel, problem.tasks["duration"].astype(np.int64)
    origin, destination = problem.tasks["origin"], problem.tasks["destination"]
    routed = list(draft.routes[route]) if route < len(draft.routes) else []
    befores, afters = [NONE, *routed], [*routed, NONE]
    leaves, reaches = draft.gaps(route)
    busy = np.append(draft.head(route)[1], duration[routed])
    closes = problem.closes if problem.returns and problem.closes is not None else NO_WAY - 1
    saved = np.array(draft.legs(route)) if route < len(draft.routes) else np.array([-int(OPEN_PRICE)])
    for first, last in combinations_with_replacement(tasks, 2):
        between = travel[destination[first:last], origin[first + 1 : last + 1]].astype(np.int64)
        inbound, outbound = travel[leaves, origin[first]], travel[destination[last], reaches].astype(np.int64)
        outbound[-1] *= problem.returns
        start = np.maximum(np.append(0, earliest[routed]) + busy + inbound, earliest[first])
        end = np.maximum(start + duration[first:last].sum() + between.sum(), earliest[last]) + duration[last]
        cost = inbound + between.sum() + outbound - saved
        for gap in np.flatnonzero(
            (start <= latest[first]) & (end + outbound <= np.append(latest[routed], closes))
        ).tolist():
            lag = duration[last] + outbound[gap] - (closes if afters[gap] == NONE else 0)
            lead = busy[gap] + inbound[gap]
            yield Placement(first, last, route, gap, cost[gap], befores[gap], lead, afters[gap], lag)


def _keep_schedule(draft: Draft, program: Program, timing: StartTimes, chosen: dict[Placement, int]) -> None:
    problem = draft.problem
    in_gap = defaultdict(list)
    for placement, variable in chosen.items():
        in_gap[placement.route, placement.gap].append(variable)
        timing.order(placement.before, placement.first, placement.lead, when=[variable])  # (14)
        timing.order(placement.last, placement.after, placement.lag, when=[variable])  # (15)
    for variables in in_gap.values():
        program.at_most(each(variables), 1)
    durations = problem.tasks["duration"].tolist()
    for index, route in enumerate(draft.routes):
        legs = draft.legs(index)
        for gap, (before, after) in enumerate(pairwise(route), 1):
            timing.order(before, after, durations[before] + legs[gap], unless=in_gap.get((index, gap), ()))  # (16)
    timing.keep(rules.precedence(problem, (), np.full(len(problem.requests), NONE)))  # (17), (18)
