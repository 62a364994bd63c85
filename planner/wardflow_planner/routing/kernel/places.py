"""Where a task can go, and at what price: the choice that MIP (12)-(21) makes in the paper."""

import math

from wardflow_planner.model import HORIZON, NONE
from wardflow_planner.routing.kernel.edits import change_price
from wardflow_planner.routing.kernel.jit import inline, kernel
from wardflow_planner.routing.kernel.search import Search, uniform
from wardflow_planner.routing.kernel.state import (
    LATE_PRICE,
    OPEN_PRICE,
    TAIL,
    Plan,
    end_of_request,
    first_of_request,
    is_idle_spare,
    is_placed,
    leg,
)
from wardflow_planner.routing.kernel.timing import first_not_before

KNOCK_ON = 2  # a task that is pushed late usually makes another late too


@inline
def _is_barred(plan: Plan, before: int, task: int, after: int) -> bool:
    """Whether the place has failed already, or is plainly on the wrong side of the task's cart arcs."""
    node, route = plan.nodes[task], plan.nodes[before].route
    if node.cart_prev != NONE and plan.nodes[node.cart_prev].route == route:
        if after == node.cart_prev or plan.nodes[after].earliest < plan.nodes[node.cart_prev].earliest:
            return True
    if node.cart_next != NONE and plan.nodes[node.cart_next].route == route:
        if before == node.cart_next or plan.nodes[before].earliest > plan.nodes[node.cart_next].earliest:
            return True
    return bool(plan.marks[before].barred_in == plan.cursors.bar)


@inline
def _best_in_route(plan: Plan, search: Search, task: int, route: int, noise: float, limit: float) -> tuple[int, float]:
    """The node to follow and the price, if some place in the route costs less than `limit`."""
    node, soft = plan.nodes[task], plan.rules.soft
    earliest, latest, duration = node.earliest, node.latest, node.duration
    after = first_not_before(plan, route, earliest - duration if soft else earliest + duration)
    before, best = plan.nodes[after].prev, NONE
    route_price = change_price(plan, task, route) + OPEN_PRICE * is_idle_spare(plan, route)
    while True:
        first, second = plan.nodes[before], plan.nodes[after]
        free = first.earliest + first.duration
        if free > latest and not (soft and (free - latest) * LATE_PRICE < limit):
            break
        inbound, outbound = leg(plan, before, task), leg(plan, task, after)
        start = max(earliest, free + inbound)
        reaches = start + duration + outbound
        if (start <= latest and reaches <= second.latest) or (soft and reaches <= HORIZON):
            price = route_price + inbound + outbound - leg(plan, before, after)
            price += (
                node.delay_price * (start - earliest) + second.delay_price * max(reaches - second.earliest, 0)
            ) / 100
            if soft:
                price += LATE_PRICE * node.late_weight * max(start - latest, 0)
                price += LATE_PRICE * KNOCK_ON * second.late_weight * max(reaches - second.latest, 0)
            if noise > 0 and price < limit:
                price += noise * uniform(search)
            if price < limit and not _is_barred(plan, before, task, after):
                best, limit = before, price
        if second.kind == TAIL:
            break
        before, after = after, second.next
    return best, limit


@inline
def _routes_to_try(plan: Plan) -> int:
    """Those in use, and one more if an AGV may be opened."""
    routes: int = min(plan.totals.routes + (plan.totals.opened < plan.rules.may_open), plan.rules.slots)
    return routes


@inline
def _is_closed(plan: Plan, route: int) -> bool:
    return bool(plan.totals.opened >= plan.rules.may_open and is_idle_spare(plan, route))


@kernel
def _route_for_request(plan: Plan, search: Search, task: int) -> int:
    """Under `one_agv`: the route that holds the request, or else the one whose places suit all its tasks."""
    first, end = first_of_request(plan, task), end_of_request(plan, task)
    for sibling in range(first, end):
        if is_placed(plan, sibling):
            return int(plan.nodes[sibling].route)
    best, lowest = NONE, math.inf
    for route in range(_routes_to_try(plan)):
        total = math.inf if _is_closed(plan, route) else search.status.leg * uniform(search)
        for sibling in range(first, end):
            if total < math.inf:
                total += _best_in_route(plan, search, sibling, route, 0.0, math.inf)[1]
        if total < lowest:
            best, lowest = route, total
    return best


@kernel
def best_place(plan: Plan, search: Search, task: int, noise: float, with_regret: bool) -> tuple[int, float, float]:
    """The node to follow (or NONE), its price, and `with_regret` the price in the second-best route."""
    search.status.work += 1
    first_route, end_route = 0, _routes_to_try(plan)
    if plan.rules.one_agv:
        bound = plan.facts[task].bound_route
        first_route = bound if bound != NONE else _route_for_request(plan, search, task)
        if first_route == NONE:
            return NONE, math.inf, math.inf
        end_route = first_route + 1
    best, lowest, second = NONE, math.inf, math.inf
    for route in range(first_route, end_route):
        if _is_closed(plan, route):
            continue
        before, price = _best_in_route(plan, search, task, route, noise, second if with_regret else lowest)
        if price < lowest:
            best, lowest, second = before, price, lowest
        elif before != NONE:
            second = price
    return best, lowest, second
