"""The insertion operators: greedy and regret, each with and without noise."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import try_attach
from wardflow_planner.fast.kernel.graph.state import OPEN_PRICE, Plan
from wardflow_planner.fast.kernel.operators.positions import best_place
from wardflow_planner.fast.kernel.search_state import Search, below, uniform
from wardflow_planner.problem.model import NONE

INSERTIONS = ("greedy", "greedy with noise", "regret", "regret with noise")
GREEDY, NOISY_GREEDY, REGRET, NOISY_REGRET = range(len(INSERTIONS))
PLACES_TRIED = 8


@kernel
def place(plan: Plan, search: Search, task: int, noise: float, tries: int) -> bool:
    """Put the task in its best place. The quick test misses circles, so a place may fail: take the next."""
    placed = False
    for _ in range(tries):
        before = best_place(plan, search, task, noise, False)[0]
        placed = before != NONE and try_attach(plan, task, before)
        if placed or before == NONE:
            break
        plan.marks[before].barred_in = plan.cursors.bar
    plan.cursors.bar += 1
    return placed


@kernel
def _draw_order(plan: Plan, search: Search) -> None:
    """At random, narrow windows first, or along the day; when tasks are late, the higher priority first."""
    order = below(search, 8)
    for position in range(search.status.removed):
        task = search.removed[position]
        node, key = plan.nodes[task], uniform(search)
        if order < 3:
            key = (node.latest - node.earliest + 1) * (1 + key)
        elif order == 3:
            key += node.latest
        elif order == 4:
            key -= node.earliest
        search.notes[task].key = key - 1e9 * node.late_weight * plan.rules.soft


@inline
def _next_in_order(search: Search, done: int) -> int:
    chosen = done
    for position in range(done + 1, search.status.removed):
        if search.notes[search.removed[position]].key < search.notes[search.removed[chosen]].key:
            chosen = position
    return chosen


@kernel
def _most_regretted(plan: Plan, search: Search, done: int, noise: float) -> int:
    chosen, highest = done, -math.inf
    for position in range(done, search.status.removed):
        before, price, second = best_place(plan, search, search.removed[position], noise, True)
        if before == NONE:
            return position
        regret = min(second - price, OPEN_PRICE) - price / 1000
        if regret > highest:
            chosen, highest = position, regret
    return chosen


@kernel
def reinsert(plan: Plan, search: Search, operator: int, may_leave: int) -> int:
    """Place the removed tasks and say how many are left out, giving up once that passes `may_leave`."""
    noise = search.status.noise * search.status.leg if operator in (NOISY_GREEDY, NOISY_REGRET) else 0.0
    removed, left = search.removed, 0
    if operator < REGRET:
        _draw_order(plan, search)
    for done in range(search.status.removed):
        chosen = _next_in_order(search, done) if operator < REGRET else _most_regretted(plan, search, done, noise)
        removed[done], removed[chosen] = removed[chosen], removed[done]
        left += not place(plan, search, removed[done], noise, PLACES_TRIED)
        if left > may_leave:
            break
    return left
