"""MIP insertion (12)-(21): the best places for the tasks of one request, on one AGV or on several."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import Timing
from wardflow_planner.paper.draft import OPEN_PRICE, Draft
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NO_WAY, NONE
from wardflow_planner.problem.windows import Windows, along_graph, due_starts

NODES = 1000


class Move(NamedTuple):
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
    windows = along_graph(graph, due_starts(problem, draft.routes), draft.starts)
    tasks = range(problem.first_tasks[request], problem.last_tasks[request] + 1)
    routes = range(len(draft.routes) + may_open)
    if problem.requests["agv"][request] != NONE:
        routes = range(problem.requests["agv"][request], problem.requests["agv"][request] + 1)
    moves = [move for route in routes for move in _moves(draft, windows, tasks, route)]
    if not all(any(move.first <= task <= move.last for move in moves) for task in tasks):
        return draft

    program = Program()
    chosen = {move: program.binary() for move in moves}
    for task in tasks:
        program.equal(each(chosen[move] for move in moves if move.first <= task <= move.last), 1)  # (13)
    _keep_schedule(draft, program, Timing(program, windows), chosen)
    if problem.one_agv:
        for route in routes:
            terms = [
                (chosen[m], m.last - m.first + 1 - len(tasks) * (m.first == tasks[0]))
                for m in moves
                if m.route == route
            ]
            program.equal(terms, 0)
    costs = [(chosen[move], max(move.cost + noise(), min(move.cost, 0))) for move in moves]  # (12)
    values = program.minimize(costs, seconds=None, nodes=NODES).values
    if values is None:
        return draft

    extended = [*map(list, draft.routes), []]
    for move in sorted((move for move in moves if values[chosen[move]] > 0.5), key=lambda move: -move.gap):
        extended[move.route][move.gap : move.gap] = range(move.first, move.last + 1)
    return Draft.of(problem, extended) or draft


def _moves(draft: Draft, windows: Windows, tasks: range, route: int) -> Iterator[Move]:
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
            yield Move(first, last, route, gap, cost[gap], befores[gap], busy[gap] + inbound[gap], afters[gap], lag)


def _keep_schedule(draft: Draft, program: Program, timing: Timing, chosen: dict[Move, int]) -> None:
    problem = draft.problem
    in_gap = defaultdict(list)
    for move, variable in chosen.items():
        in_gap[move.route, move.gap].append(variable)
        timing.order(move.before, move.first, move.lead, when=[variable])  # (14)
        timing.order(move.last, move.after, move.lag, when=[variable])  # (15)
    for variables in in_gap.values():
        program.at_most(each(variables), 1)
    durations = problem.tasks["duration"].tolist()
    for index, route in enumerate(draft.routes):
        legs = draft.legs(index)
        for gap, (before, after) in enumerate(pairwise(route), 1):
            timing.order(before, after, durations[before] + legs[gap], unless=in_gap.get((index, gap), ()))  # (16)
    timing.keep(rules.precedence(problem, (), np.full(len(problem.requests), NONE)))  # (17), (18)
