"""How much of a plan the cart MIP may change. It runs at every event, so its size is capped."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wardflow_planner.mip.cart_flow import CartPools
from wardflow_planner.problem import rules
from wardflow_planner.problem.handovers import Handovers
from wardflow_planner.problem.model import NONE, Ints, Problem, Solution
from wardflow_planner.problem.windows import StartWindows, along_graph, due_starts

MAX_LINKS = 600  # new handovers with a binary of their own
MAX_MOVING_TASKS = 800
MAX_TAKERS = 400  # of one type, among which those handovers are sought
LINKS_FOR_A_TAKER = 5


@dataclass(frozen=True)
class CartScope:
    types: list[Handovers]
    candidates: list[tuple[Ints, Ints]]  # for each type, givers and takers
    graph: rules.Precedence  # the routes, the requests, and the handovers of the other types
    windows: StartWindows
    complete: bool  # nothing was left out, so the model's optimum is the best for these routes


def route_windows(problem: Problem, solution: Solution, kept_sources: Ints) -> tuple[rules.Precedence, StartWindows]:
    graph = rules.precedence(problem, solution.routes, kept_sources)
    latest = np.maximum(due_starts(problem, solution.routes), solution.starts)  # what is late gets no later
    return graph, along_graph(graph, latest)


def whole_scope(problem: Problem, solution: Solution, types: list[Handovers]) -> CartScope:
    kept = _without(solution.cart_sources, types)
    graph, windows = route_windows(problem, solution, kept)
    links = [_direct_links(problem, handovers, windows, np.arange(len(handovers.takers))) for handovers in types]
    return CartScope(types, links, graph, windows, complete=bool((kept == NONE).all()))


def capped_scope(
    problem: Problem, solution: Solution, types: list[Handovers], above: list[Handovers]
) -> CartScope | None:
    """All `types` if they fit; else the peaks of those `above` their bound. None if those can save nothing."""
    if len(problem.tasks) <= MAX_MOVING_TASKS:
        scope = whole_scope(problem, solution, types)
        if sum(len(givers) for givers, _ in scope.candidates) <= MAX_LINKS:
            return scope

    graph, windows = route_windows(problem, solution, _without(solution.cart_sources, above))
    above = [handovers for handovers in above if handovers.could_save(solution.cart_sources, windows)]
    if not above:
        return None
    graph, windows = route_windows(problem, solution, _without(solution.cart_sources, above))
    links = [_peak_links(problem, solution, handovers, windows, MAX_LINKS // len(above)) for handovers in above]
    ends = [(h.last_tasks[givers], h.first_tasks[takers]) for h, (givers, takers) in zip(above, links, strict=True)]
    moving = _held_up_by(np.concatenate([tasks for pair in ends for tasks in pair]), graph, windows)
    narrowed = StartWindows(*(np.where(moving, side, solution.starts) for side in windows))
    return CartScope(above, links, graph, narrowed, complete=False)


def _without(cart_sources: Ints, types: list[Handovers]) -> Ints:
    kept = cart_sources.copy()
    for handovers in types:
        kept[handovers.takers] = NONE
    return kept


def _direct_links(problem: Problem, handovers: Handovers, windows: StartWindows, among: Ints) -> tuple[Ints, Ints]:
    """The possible handovers to these takers that no pool covers."""
    givers, columns = np.nonzero(handovers.possible(windows, among))
    direct = ~CartPools(problem, handovers, windows).cover(givers, among[columns])
    return givers[direct], among[columns[direct]]


def _peak_links(
    problem: Problem, solution: Solution, handovers: Handovers, windows: StartWindows, limit: int
) -> tuple[Ints, Ints]:
    """For the takers that start when most carts are out, the handovers that come nearest to holding as it is."""
    free, wanted = handovers.free(solution.starts), solution.starts[handovers.first_tasks]
    back = np.sort(free + handovers.legs.min(axis=1)[handovers.left_at])
    out = np.searchsorted(np.sort(wanted), wanted, side="right") - np.searchsorted(back, wanted, side="right")
    givers, takers = _direct_links(problem, handovers, windows, np.argsort(-out, kind="stable")[:MAX_TAKERS])
    miss = np.abs(
        free[givers] + handovers.legs[handovers.left_at[givers], handovers.wanted_at[takers]] - wanted[takers]
    )
    order = np.lexsort((miss, takers))
    givers, takers = givers[order], takers[order]
    rank = np.arange(len(takers)) - np.searchsorted(takers, takers)
    chosen = np.lexsort((rank, -out[takers], rank // LINKS_FOR_A_TAKER))[:limit]
    return givers[chosen], takers[chosen]


def _held_up_by(tasks: Ints, graph: rules.Precedence, windows: StartWindows) -> Ints:
    """A mask of these tasks and of the nearest ones that they can delay."""
    binding = windows.latest[graph.before] + graph.lag > windows.earliest[graph.after]
    successors = defaultdict(list)
    for before, after in zip(graph.before[binding].tolist(), graph.after[binding].tolist(), strict=True):
        successors[before].append(after)
    queue = np.unique(tasks[tasks != NONE]).tolist()
    moving = np.zeros(len(graph.ready), np.int64)
    moving[queue] = 1
    for task in queue:
        for after in successors[task]:
            if not moving[after] and len(queue) < MAX_MOVING_TASKS:
                moving[after] = 1
                queue.append(after)
    return moving
