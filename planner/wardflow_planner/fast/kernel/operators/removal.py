"""The removal operators: strings of tasks from several routes."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import detach
from wardflow_planner.fast.kernel.graph.state import (
    TASK,
    PlanGraph,
    end_of_request,
    first_of_request,
    head_of,
    is_placed,
    leg,
    travel,
    wants_route,
)
from wardflow_planner.fast.kernel.graph.timing import first_not_before, settle
from wardflow_planner.fast.kernel.operators.tail_swap import swap_tails
from wardflow_planner.fast.kernel.search_state import SearchState, below, uniform
from wardflow_planner.fast.parameters import (
    FEWEST_REMOVED,
    LONGEST_STRING,
    PICKS_PER_REMOVED,
    REMOVAL_CANDIDATES,
)
from wardflow_planner.problem.model import NONE

REMOVALS = ("strings at a moment", "strings nearby", "swapped tails")
MOMENT_STRINGS, NEARBY_STRINGS, SWAPPED_TAILS = range(len(REMOVALS))


@inline
def draw_count(search: SearchState) -> int:
    """How many tasks an iteration removes."""
    return FEWEST_REMOVED + below(search, search.status.most_removed - FEWEST_REMOVED + 1)


@kernel
def remove_request(plan: PlanGraph, search: SearchState, task: int) -> None:
    for sibling in range(first_of_request(plan, task), end_of_request(plan, task)):
        _take_out(plan, search, sibling)


@inline
def _take_out(plan: PlanGraph, search: SearchState, task: int) -> None:
    if is_placed(plan, task):
        search.notes[head_of(plan, plan.nodes[task].route)].ruined_in = search.status.iteration
        detach(plan, task)
        search.removed[search.status.removed] = task
        search.status.removed += 1


@inline
def list_if_unplaced(plan: PlanGraph, search: SearchState, carry: int) -> None:
    """Have a carry that a new hand-over needs inserted with the removed tasks."""
    for position in range(search.status.removed):
        if search.removed[position] == carry:
            return
    if wants_route(plan, carry):
        search.removed[search.status.removed] = carry
        search.status.removed += 1


@inline
def remove(plan: PlanGraph, search: SearchState, task: int) -> None:
    if plan.rules.one_agv:
        remove_request(plan, search, task)
    else:
        _take_out(plan, search, task)


@kernel
def _task_at(plan: PlanGraph, search: SearchState, moment: int) -> int:
    """What a random AGV does at about the moment; NONE if it has no task."""
    node = first_not_before(plan, below(search, plan.totals.routes), moment)
    while plan.nodes[node].kind == TASK and plan.nodes[node].earliest + plan.nodes[node].latest < 2 * moment:
        node = plan.nodes[node].next
    if plan.nodes[node].kind != TASK or uniform(search) < 0.5:
        before = plan.nodes[node].prev
        node = before if plan.nodes[before].kind == TASK else node
    return node if plan.nodes[node].kind == TASK else NONE


@inline
def _moment_in_window(plan: PlanGraph, search: SearchState, task: int) -> int:
    opens: int = plan.nodes[task].earliest if plan.facts[task].is_carry else plan.nodes[task].opens
    closes = max(plan.facts[task].last_start, plan.nodes[task].earliest)
    return opens + below(search, closes - opens + max(plan.nodes[task].duration, 0) + 1)


@inline
def task_during(plan: PlanGraph, search: SearchState, seed: int) -> int:
    """A task that is under way at some moment of the seed's window, or NONE."""
    return _task_at(plan, search, _moment_in_window(plan, search, seed))


@inline
def _distance(plan: PlanGraph, seed: int, task: int) -> int:
    """Small if the task goes the seed's way, or could come just before or after it."""
    first, node = plan.nodes[seed], plan.nodes[task]
    alike = travel(plan, first.origin, node.origin) + travel(plan, first.destination, node.destination)
    return min(alike, 2 * leg(plan, seed, task), 2 * leg(plan, task, seed))


@kernel
def _task_near(plan: PlanGraph, search: SearchState, seed: int) -> int:
    """The nearest of a few tasks that are under way during the seed's window."""
    best, nearest = NONE, math.inf
    for _ in range(REMOVAL_CANDIDATES):
        task = task_during(plan, search, seed)
        if task != NONE and _distance(plan, seed, task) < nearest:
            best, nearest = task, float(_distance(plan, seed, task))
    return best


@kernel
def _remove_string(plan: PlanGraph, search: SearchState, task: int) -> None:
    """Remove a few tasks in a row that include this one."""
    length = 1 + below(search, LONGEST_STRING)
    for _ in range(below(search, length)):
        if plan.nodes[plan.nodes[task].prev].kind == TASK:
            task = plan.nodes[task].prev
    for _ in range(length):
        if plan.nodes[task].kind != TASK or not is_placed(plan, task):
            break
        after = plan.nodes[task].next
        remove(plan, search, task)
        task = after


@kernel
def _remove_strays(plan: PlanGraph, search: SearchState, node: int) -> None:
    """From the node on, remove the bound tasks that a swap of tails took from their AGV, so that they go back."""
    while plan.nodes[node].kind == TASK:
        after, bound = plan.nodes[node].next, plan.facts[node].bound_route
        if bound != NONE and bound != plan.nodes[node].route:
            _take_out(plan, search, node)
        node = after


@kernel
def remove_around(plan: PlanGraph, search: SearchState, operator: int, seed: int, count: int) -> bool:
    """Remove about `count` more tasks, the seed among them; after False, undo.

    Without the triangle inequality a removal can make a route late.
    """
    node, goal = plan.nodes[seed], search.status.removed + count
    placed, before = is_placed(plan, seed), node.prev
    moment = (node.earliest + node.latest) // 2 if placed else _moment_in_window(plan, search, seed)
    if operator == SWAPPED_TAILS and placed and not plan.rules.one_agv:
        if not (settle(plan, NONE) and swap_tails(plan, search, before)):
            return False
        if plan.rules.binds_agvs:
            _remove_strays(plan, search, seed)
            _remove_strays(plan, search, plan.nodes[before].next)
        if plan.nodes[plan.nodes[before].next].kind == TASK:
            _remove_string(plan, search, plan.nodes[before].next)
    task = seed
    for _ in range(PICKS_PER_REMOVED * count):
        if task != NONE and is_placed(plan, task):
            _remove_string(plan, search, task)
        if search.status.removed >= goal:
            break
        task = _task_at(plan, search, moment) if operator == MOMENT_STRINGS else _task_near(plan, search, seed)
    return settle(plan, NONE)
