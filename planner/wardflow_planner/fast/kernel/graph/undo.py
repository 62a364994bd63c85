"""Undoing a change from a log of the nodes that it touched, so that no plan is copied."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.state import PlanGraph
from wardflow_planner.problem.model import NONE

# Rows of `totals_log`. An iteration holds steps, and a step that links carts holds those that attach its carries.
# Each start or undoing of any of them begins a new epoch.
ITERATION, LINKING, ATTACHING = 1, 2, 3


@inline
def begin_iteration(plan: PlanGraph) -> None:
    plan.cursors.logged = 0
    plan.cursors.epoch += 1
    plan.totals_log[ITERATION] = plan.totals_log[0]


@inline
def begin_step(plan: PlanGraph, step: int) -> int:
    plan.cursors.epoch += 1
    plan.totals_log[step] = plan.totals_log[0]
    mark: int = plan.cursors.logged
    return mark


@inline
def save(plan: PlanGraph, node: int) -> None:
    """Call before any write to the node."""
    if plan.marks[node].saved_in != plan.cursors.epoch:
        plan.marks[node].saved_in = plan.cursors.epoch
        plan.undo_log[plan.cursors.logged] = plan.nodes[node]
        plan.cursors.logged += 1


@inline
def undo_log_has_room(plan: PlanGraph) -> bool:
    """An epoch saves each node at most once, and at most three pass between two calls of this."""
    return bool(plan.cursors.logged + 3 * len(plan.nodes) <= len(plan.undo_log))


@kernel
def _rewind(plan: PlanGraph, mark: int) -> None:
    for entry in range(plan.cursors.logged - 1, mark - 1, -1):
        saved = plan.undo_log[entry]
        node = plan.nodes[saved.index]
        if saved.cart_prev != node.cart_prev:
            change = int(saved.cart_prev == NONE) - int(node.cart_prev == NONE)
            plan.cart_types[plan.facts[saved.index].cart_type].new += change
        plan.nodes[saved.index] = saved
    plan.cursors.logged = mark
    plan.cursors.epoch += 1


@inline
def undo_step(plan: PlanGraph, step: int, mark: int) -> None:
    _rewind(plan, mark)
    plan.totals_log[0] = plan.totals_log[step]


@inline
def undo_iteration(plan: PlanGraph) -> None:
    _rewind(plan, 0)
    plan.totals_log[0] = plan.totals_log[ITERATION]
