"""Letting two AGVs exchange a few tasks in a row, or the rest of their routes (the cross-exchange).

Each exchange is priced from the times that the plan already holds, and only the best is tried. So a look at hundreds
of them costs less than one removal with its insertions.
"""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import change_price, join, set_route
from wardflow_planner.fast.kernel.graph.state import (
    DELAY_SCALE,
    TASK,
    PlanGraph,
    cart_arrival,
    cart_lag,
    cost,
    is_idle_spare,
    leg,
    node_at,
)
from wardflow_planner.fast.kernel.graph.timing import first_not_before, settle
from wardflow_planner.fast.kernel.graph.undo import begin_iteration, save, undo_iteration
from wardflow_planner.fast.kernel.operators.tail_swap import cross_routes, crossing_price
from wardflow_planner.fast.kernel.search_state import SearchState, below, uniform
from wardflow_planner.fast.parameters import EXCHANGE_POSITIONS, EXCHANGE_ROUTES, LONGEST_EXCHANGE
from wardflow_planner.problem.model import HORIZON, NONE


@inline
def _end(plan: PlanGraph, node: int) -> int:
    instant: int = node_at(plan, node).earliest + node_at(plan, node).duration
    return instant


@inline
def _take_on(plan: PlanGraph, route: int, task: int, reached: int) -> tuple[int, float]:
    """When the task would end in another route, and what that costs apart from travel. HORIZON if it cannot."""
    node = node_at(plan, task)
    start = max(node.opens, reached)
    if node.kind != TASK or start > max(node.due, node.earliest):
        return HORIZON, 0.0
    if plan.rules.binds_agvs and plan.facts[task].bound_route != NONE:
        return HORIZON, 0.0
    if node.cart_prev != NONE:
        start = max(start, cart_arrival(plan, node.cart_prev, task))
    if node.cart_next != NONE and start + cart_lag(plan, task, node.cart_next) > node_at(plan, node.cart_next).latest:
        return HORIZON, 0.0
    moved = change_price(plan, task, route) - change_price(plan, task, node.route)
    return start + node.duration, moved + node.delay_price * (start - node.earliest) * (1 / DELAY_SCALE)


@inline
def _go_on(plan: PlanGraph, task: int, reached: int) -> float:
    """The price of the delay to a task that stays in its route; HORIZON if it would be late."""
    node = node_at(plan, task)
    if reached > node.latest:
        return float(HORIZON)
    return float(node.delay_price * (max(reached, node.opens) - node.earliest) * (1 / DELAY_SCALE))


@kernel
def _best_strings(plan: PlanGraph, ours: int, theirs: int, limit: float) -> tuple[int, int, float]:
    """The last nodes of the strings that follow these two, and the price, if that is below `limit`.

    Our string is empty if it ends with `ours`. Where theirs ends with NONE, both run to the end of their routes.
    """
    our_first, their_first = node_at(plan, ours).next, node_at(plan, theirs).next
    our_route, their_route = node_at(plan, ours).route, node_at(plan, theirs).route
    reaches_theirs = _end(plan, ours) + leg(plan, ours, their_first)
    reaches_ours = _end(plan, theirs) + leg(plan, theirs, our_first)
    crossing, best_ours, best_theirs = float(crossing_price(plan, ours, theirs)), NONE, NONE
    if crossing < limit and not plan.rules.binds_agvs:
        price = crossing + _go_on(plan, their_first, reaches_theirs) + _go_on(plan, our_first, reaches_ours)
        if price < limit and price != 0:
            best_ours, limit = ours, price
    their_last, their_price = their_first, crossing
    for _ in range(LONGEST_EXCHANGE):
        their_end, price = _take_on(plan, our_route, their_last, reaches_theirs)
        if their_end == HORIZON:
            break
        their_price += price
        their_rest = node_at(plan, their_last).next
        our_last, our_end, our_price = theirs, _end(plan, theirs), their_price
        our_rest = our_first
        for _ in range(LONGEST_EXCHANGE + 1):
            # With our string empty, `theirs` stands for its last node: it is what comes before their rest.
            into_ours, into_theirs = leg(plan, their_last, our_rest), leg(plan, our_last, their_rest)
            onward = leg(plan, our_last, our_rest)
            price = our_price + (into_ours + into_theirs - onward - leg(plan, their_last, their_rest))
            if price < limit:
                price += _go_on(plan, our_rest, their_end + into_ours) + _go_on(plan, their_rest, our_end + into_theirs)
                if price < limit and price != 0:
                    best_ours, best_theirs, limit = ours if our_last == theirs else our_last, their_last, price
            our_end, price = _take_on(plan, their_route, our_rest, our_end + onward)
            if our_end == HORIZON:
                break
            our_last, our_rest, our_price = our_rest, node_at(plan, our_rest).next, our_price + price
        their_last, reaches_theirs = their_rest, their_end + leg(plan, their_last, their_rest)
    return best_ours, best_theirs, limit


@kernel
def _best_exchange(plan: PlanGraph, search: SearchState, ours: int, limit: float) -> tuple[int, int, int]:
    """The node of another route (or NONE) whose string should follow ours instead, and the two strings' last nodes."""
    our_first, best = node_at(plan, ours).next, (NONE, NONE, NONE)
    given_up = leg(plan, ours, our_first)
    stride = max(plan.totals.routes // EXCHANGE_ROUTES, 1)
    moment, closes = _end(plan, ours), node_at(plan, our_first).due
    for route in range(below(search, stride), plan.totals.routes, stride):
        if route == node_at(plan, ours).route or is_idle_spare(plan, route):
            continue
        their_first = first_not_before(plan, route, moment)
        for _ in range(EXCHANGE_POSITIONS):
            theirs = node_at(plan, their_first).prev
            if node_at(plan, theirs).earliest > closes:
                break
            if leg(plan, ours, their_first) <= given_up:  # an exchange that gains makes some leg shorter
                our_last, their_last, limit = _best_strings(plan, ours, theirs, limit)
                if our_last != NONE:
                    best = theirs, our_last, their_last
            if node_at(plan, their_first).kind != TASK:
                break
            their_first = node_at(plan, their_first).next
    return best


@inline
def _cut_after(plan: PlanGraph, node: int) -> None:
    after = plan.nodes[node].next
    if after != NONE:
        save(plan, node)
        save(plan, after)
        plan.totals.empty -= leg(plan, node, after)
        plan.nodes[node].next = plan.nodes[after].prev = NONE


@kernel
def _append(plan: PlanGraph, before: int, first: int, is_string: bool) -> bool:
    """Join what was cut, one arc at a time, so that a circle is sure to pass the node that `settle` watches."""
    node = first if is_string else NONE
    while node != NONE:
        set_route(plan, node, plan.nodes[before].route)
        node = plan.nodes[node].next
    plan.totals.empty += leg(plan, before, first)
    join(plan, before, first)
    return settle(plan, first)


@kernel
def _exchange(plan: PlanGraph, ours: int, theirs: int, our_last: int, their_last: int) -> bool:
    """Make the exchange that `_best_exchange` found; after False, undo."""
    if their_last == NONE:
        return cross_routes(plan, ours, theirs)
    our_first, their_first = plan.nodes[ours].next, plan.nodes[theirs].next
    our_rest, their_rest = plan.nodes[our_last].next, plan.nodes[their_last].next
    for node in (ours, theirs, our_last, their_last):
        _cut_after(plan, node)
    if not (_append(plan, ours, their_first, True) and _append(plan, their_last, our_rest, False)):
        return False
    if our_last != ours:
        return _append(plan, theirs, our_first, True) and _append(plan, our_last, their_rest, False)
    holds = _append(plan, theirs, their_rest, False)
    plan.totals.opened -= is_idle_spare(plan, plan.nodes[theirs].route)
    return holds


@kernel
def try_exchange(plan: PlanGraph, search: SearchState, task: int, temperature: float) -> bool:
    """Give the task's position to work of another AGV, if that gains or the temperature allows. It makes nothing late.

    This is an iteration of its own for the undo log.
    """
    if task == NONE or plan.nodes[task].prev == NONE or plan.rules.one_agv:
        return False
    ours, allowed = plan.nodes[task].prev, -temperature * math.log(1 - uniform(search))
    theirs, our_last, their_last = _best_exchange(plan, search, ours, allowed)
    if theirs == NONE:
        return False
    price, may_be_late = cost(plan), plan.rules.may_be_late
    begin_iteration(plan)
    plan.rules.may_be_late = False
    accepted = _exchange(plan, ours, theirs, our_last, their_last) and cost(plan) - price <= allowed
    plan.rules.may_be_late = may_be_late
    if not accepted:
        undo_iteration(plan)
    return accepted
