"""Insertion: in an order that is drawn, each task takes its best position."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import try_attach, unlink_cart
from wardflow_planner.fast.kernel.graph.state import PlanGraph, wants_route
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.operators.positions import best_position
from wardflow_planner.fast.kernel.search_state import SearchState, draw_by_odds, uniform
from wardflow_planner.fast.parameters import ORDER_ODDS, POSITIONS_TRIED, PRIORITY_FIRST
from wardflow_planner.problem.model import NONE

NARROW_FIRST, ALONG_THE_DAY, AGAINST_THE_DAY = range(3)  # the orders of ORDER_ODDS; its last is at random


@kernel
def place(plan: PlanGraph, search: SearchState, task: int, tries: int) -> bool:
    """Put the task in its best position. The quick test misses circles, so a position may fail: take the next."""
    if not wants_route(plan, task):  # a carry that has become idle since it was removed
        return True
    placed = False
    for _ in range(tries):
        before = best_position(plan, search, task)
        placed = before != NONE and try_attach(plan, task, before)
        if placed or before == NONE:
            break
        plan.marks[before].barred_in = plan.cursors.bar
    plan.cursors.bar += 1
    return placed


@kernel
def _draw_order(plan: PlanGraph, search: SearchState) -> None:
    """Give each removed task its key. While tasks are late, the higher priority goes first."""
    order = draw_by_odds(search, ORDER_ODDS)
    for position in range(search.status.removed):
        task = search.removed[position]
        node, key = plan.nodes[task], uniform(search)
        if order == NARROW_FIRST:
            key = (node.latest - node.earliest + 1) * (1 + key)
        elif order == ALONG_THE_DAY:
            key += node.latest
        elif order == AGAINST_THE_DAY:
            key -= node.earliest
        search.notes[task].key = key - PRIORITY_FIRST * node.late_weight * plan.rules.may_be_late


@inline
def _next_in_order(search: SearchState, done: int) -> int:
    chosen = done
    for position in range(done + 1, search.status.removed):
        if search.notes[search.removed[position]].key < search.notes[search.removed[chosen]].key:
            chosen = position
    return chosen


@inline
def give_up_link(plan: PlanGraph, search: SearchState, taker: int) -> None:
    """Let the request take a new cart, until `restore_links` looks for another."""
    unlink_cart(plan, taker)
    search.unlinked[search.status.unlinked] = taker
    search.status.unlinked += 1


@kernel
def reinsert(plan: PlanGraph, search: SearchState, may_leave: int, keep_carts: bool) -> int:
    """Place the removed tasks and say how many are left out, giving up once that passes `may_leave`.

    Unless it must `keep_carts`, a carry that fits nowhere is given up with its hand-over.
    """
    removed, left = search.removed, 0
    _draw_order(plan, search)
    for done in range(search.status.removed):
        chosen = _next_in_order(search, done)
        removed[done], removed[chosen] = removed[chosen], removed[done]
        if place(plan, search, removed[done], POSITIONS_TRIED):
            continue
        if plan.facts[removed[done]].is_carry and not keep_carts:
            give_up_link(plan, search, removed[done])
            left += 0 if settle(plan, NONE) else may_leave + 1
        else:
            left += 1
        if left > may_leave:
            break
    return left
