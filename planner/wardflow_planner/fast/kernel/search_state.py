"""What a search keeps beside its plan: random numbers, removed tasks, the operators' record and the best plan."""

from typing import Any, NamedTuple

import numpy as np

from wardflow_planner.compilation.by_reference import by_reference
from wardflow_planner.compilation.jit import inline
from wardflow_planner.fast.kernel.graph.state import PlanGraph, integers
from wardflow_planner.fast.kernel.graph.undo import begin_iteration
from wardflow_planner.fast.parameters import ROUTES_SAMPLED
from wardflow_planner.problem.model import Ints, Records

OPERATOR = np.dtype(
    [
        ("weight", np.float64),
        ("score", np.float64),  # in this segment, as `work` is
        *integers("work", "calls", "accepted", "improved", "best"),
    ]
)
# For each node.
NOTES = np.dtype(
    [
        ("key", np.float64),  # the order of insertion
        *integers("absences"),  # how often the task was left in the pool
        *integers("differs"),  # from the best plan
        *integers("ruined_in"),  # of a head: the last iteration that removed a task from its route
        *integers("reached_in", "wanted_by"),  # in the search for a cart
    ]
)
STATUS = np.dtype(
    [
        ("random_state", np.uint64),
        ("typical_leg", np.float64),  # a typical empty leg: the scale of noise and temperature
        ("best_cost", np.float64),
        *integers("best_lateness", "best_extra_carts", "differing"),
        *integers("removed", "pooled", "unlinked", "work", "iteration", "cart_search", "cart_failures"),
        *integers("most_removed", "exchanges", "pool_exchanges"),  # in an iteration
        *integers("stride", "offset"),  # which of the routes that were not ruined are offered the removed tasks
    ]
)


@by_reference
class SearchState(NamedTuple):
    status: Any
    notes: Records
    focus: Ints  # the tasks around which to search; one that is listed twice is drawn twice as often
    removed: Ints
    pool: Ints  # the ejection pool
    unlinked: Ints  # requests that lost their cart in this iteration
    frontier: Ints
    differing: Ints
    removals: Records
    best_nodes: Records
    best_totals: Records


@inline
def uniform(search: SearchState) -> float:
    """A number in [0, 1), from the SplitMix64 generator."""
    search.status.random_state += np.uint64(0x9E3779B97F4A7C15)
    bits = search.status.random_state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@inline
def below(search: SearchState, limit: int) -> int:
    return int(uniform(search) * limit)


@inline
def draw_by_odds(search: SearchState, odds: tuple[int, ...]) -> int:
    """An index into `odds`, each as often as its number says."""
    drawn, index = below(search, sum(odds)), 0
    while drawn >= odds[index]:
        drawn -= odds[index]
        index += 1
    return index


@inline
def begin_ruin(plan: PlanGraph, search: SearchState) -> None:
    """Start an iteration. In a large fleet most routes offer much the same positions, so it looks at a sample."""
    status = search.status
    status.iteration += 1
    status.removed = status.unlinked = 0
    status.stride = max((plan.rules.paid + plan.totals.opened) // ROUTES_SAMPLED, 1)
    status.offset = below(search, status.stride)
    begin_iteration(plan)
