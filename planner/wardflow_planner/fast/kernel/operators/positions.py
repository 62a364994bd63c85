"""Where a task can go, and at what price: the choice that MIP (12)-(21) makes in the paper."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import change_price
from wardflow_planner.fast.kernel.graph.state import (
    DELAY_SCALE,
    TASK,
    PlanGraph,
    end_of_request,
    first_of_request,
    head_of,
    is_idle_spare,
    is_placed,
    node_at,
    pickup_of,
    travel,
)
from wardflow_planner.fast.kernel.graph.timing import first_not_before
from wardflow_planner.fast.kernel.search_state import SearchState, uniform
from wardflow_planner.fast.parameters import KNOCK_ON, LATE_PRICE, OPEN_PRICE
from wardflow_planner.problem.model import HORIZON, NONE


@kernel
def _is_out_of_turn(plan: PlanGraph, before: int, task: int, after: int) -> bool:
    """Whether a pinned task would pass the nearest pinned task on either side."""
    while plan.nodes[before].kind == TASK and not plan.facts[before].turn:
        before = plan.nodes[before].prev
    while plan.nodes[after].kind == TASK and not plan.facts[after].turn:
        after = plan.nodes[after].next
    turn = plan.facts[task].turn
    return bool(plan.facts[before].turn > turn or 0 < plan.facts[after].turn < turn)


@inline
def _is_barred(plan: PlanGraph, before: int, task: int, after: int) -> bool:
    """Whether the position has failed already, or is plainly on the wrong side of the task's cart arcs or pins."""
    first, second, node = plan.nodes[before], plan.nodes[after], plan.nodes[task]
    brings, takes = plan.nodes[node.cart_prev], plan.nodes[node.cart_next]
    return bool(
        plan.marks[before].barred_in == plan.cursors.bar
        or (after == node.cart_prev or before == node.cart_next)
        or (node.cart_prev != NONE and brings.route == first.route and second.earliest < brings.earliest)
        or (node.cart_next != NONE and takes.route == first.route and first.earliest > takes.earliest)
        or (plan.rules.binds_agvs and plan.facts[task].turn and _is_out_of_turn(plan, before, task, after))
    )


@inline
def _price_of_time(plan: PlanGraph, task: int, start: int, after: int, reaches: int) -> float:
    """What it costs that the task starts at `start`, and that its AGV then `reaches` the next one."""
    node, second = plan.nodes[task], plan.nodes[after]
    delay = node.delay_price * (start - node.earliest) + second.delay_price * max(reaches - second.earliest, 0)
    lateness = node.late_weight * max(start - node.latest, 0)
    lateness += KNOCK_ON * second.late_weight * max(reaches - second.latest, 0)
    return float(delay * (1 / DELAY_SCALE) + lateness * LATE_PRICE)


@inline
def _best_in_route(plan: PlanGraph, task: int, route: int, limit: float) -> tuple[int, float]:
    """The node to follow and the price, if some position in the route costs less than `limit`."""
    node, leeway = plan.nodes[task], HORIZON * plan.rules.may_be_late
    earliest, latest, duration = node.earliest, node.latest, node.duration
    after = first_not_before(plan, route, earliest - duration if leeway else earliest + duration)
    before, best = plan.nodes[after].prev, NONE
    route_price = change_price(plan, task, route) + OPEN_PRICE * is_idle_spare(plan, route)
    first = node_at(plan, before)
    while after != NONE:
        free = first.earliest + first.duration
        if free > latest and (not leeway or (free - latest) * LATE_PRICE >= limit):
            break
        second = node_at(plan, after)
        inbound, outbound = travel(plan, first.destination, node.origin), travel(plan, node.destination, second.origin)
        price = route_price + (inbound + outbound - travel(plan, first.destination, second.origin))
        start = max(earliest, free + inbound)
        reaches = start + duration + outbound
        # One branch that is rarely taken, where three would each be hard to predict.
        if (price < limit) & (start <= latest + leeway) & (reaches <= second.latest + leeway):
            price += _price_of_time(plan, task, start, after, reaches)
            if price < limit and reaches <= HORIZON and not _is_barred(plan, before, task, after):
                best, limit = before, price
        before, first, after = after, second, second.next
    return best, limit


@inline
def _routes_to_try(plan: PlanGraph) -> int:
    """Those in use, and one more if an AGV may be opened."""
    routes: int = min(plan.totals.routes + (plan.totals.opened < plan.rules.may_open), plan.rules.slots)
    return routes


@inline
def _is_closed(plan: PlanGraph, route: int) -> bool:
    return bool(plan.totals.opened >= plan.rules.may_open and is_idle_spare(plan, route))


@inline
def _better_in_route(plan: PlanGraph, task: int, route: int, best: int, lowest: float) -> tuple[int, float]:
    if _is_closed(plan, route):
        return best, lowest
    before, price = _best_in_route(plan, task, route, lowest)
    return (before, price) if price < lowest else (best, lowest)


@kernel
def _route_for_request(plan: PlanGraph, search: SearchState, task: int) -> int:
    """Under `one_agv`: the route that holds the request, or else the one whose positions suit all its tasks."""
    first, end = pickup_of(plan, first_of_request(plan, task)), end_of_request(plan, task)
    for sibling in range(first, end):
        if is_placed(plan, sibling):
            return int(plan.nodes[sibling].route)
    best, lowest = NONE, math.inf
    for route in range(_routes_to_try(plan)):
        total = math.inf if _is_closed(plan, route) else search.status.typical_leg * uniform(search)
        for sibling in range(first, end):
            if total < math.inf:
                total += _best_in_route(plan, sibling, route, math.inf)[1]
        if total < lowest:
            best, lowest = route, total
    return best


@kernel
def best_position(plan: PlanGraph, search: SearchState, task: int) -> int:
    """The node to follow, or NONE."""
    search.status.work += 1
    first_route, end_route = 0, _routes_to_try(plan)
    sampled, stride = search.status.offset, search.status.stride
    bound = plan.facts[task].bound_route if plan.rules.binds_agvs else NONE
    if (plan.rules.one_agv and not plan.facts[task].is_carry) or bound != NONE:
        first_route = bound if bound != NONE else _route_for_request(plan, search, task)
        if first_route == NONE:
            return NONE
        end_route, sampled = first_route + 1, first_route
    best, lowest = NONE, math.inf
    for route in range(first_route, end_route):
        if route == sampled:
            sampled += stride
        elif search.notes[head_of(plan, route)].ruined_in != search.status.iteration:
            continue
        best, lowest = _better_in_route(plan, task, route, best, lowest)
    if stride > 1 and plan.rules.may_be_late and lowest >= LATE_PRICE:  # the one AGV with time may not be in the sample
        for route in range(first_route, end_route):
            best, lowest = _better_in_route(plan, task, route, best, lowest)
    return best
