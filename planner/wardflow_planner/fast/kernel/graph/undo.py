"""Undoing a change from a record of the nodes that it touched, so that no plan is copied."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.state import Plan
from wardflow_planner.problem.model import NONE

ITERATION, STEP = 1, 2  # a step is a change inside an iteration


@inline
def begin_iteration(plan: Plan) -> None:
    plan.cursors.trail = 0
    plan.cursors.epoch += 1
    plan.ledger[ITERATION] = plan.ledger[0]


@inline
def begin_step(plan: Plan) -> int:
    plan.cursors.epoch += 1
    plan.ledger[STEP] = plan.ledger[0]
    mark: int = plan.cursors.trail
    return mark


@inline
def save(plan: Plan, node: int) -> None:
    """Call before any write to the node."""
    if plan.marks[node].saved_in != plan.cursors.epoch:
        plan.marks[node].saved_in = plan.cursors.epoch
        plan.trail[plan.cursors.trail] = plan.nodes[node]
        plan.cursors.trail += 1


@inline
def trail_has_room(plan: Plan) -> bool:
    """An epoch saves each node at most once, and at most three pass between two calls of this."""
    return bool(plan.cursors.trail + 3 * len(plan.nodes) <= len(plan.trail))


@kernel
def _rewind(plan: Plan, mark: int) -> None:
    for entry in range(plan.cursors.trail - 1, mark - 1, -1):
        saved = plan.trail[entry]
        node = plan.nodes[saved.index]
        if saved.cart_prev != node.cart_prev:
            change = int(saved.cart_prev == NONE) - int(node.cart_prev == NONE)
            plan.cart_types[plan.facts[saved.index].cart_type].new += change
        plan.nodes[saved.index] = saved
    plan.cursors.trail = mark
    plan.cursors.epoch += 1


@inline
def undo_step(plan: Plan, mark: int) -> None:
    _rewind(plan, mark)
    plan.ledger[0] = plan.ledger[STEP]


@inline
def undo_iteration(plan: Plan) -> None:
    _rewind(plan, 0)
    plan.ledger[0] = plan.ledger[ITERATION]
