"""Giving every task a first position, and every request a cart."""

from wardflow_planner.compilation.jit import entry_point, kernel
from wardflow_planner.fast.kernel.graph.edits import detach, detour, join, link_cart, set_route, unlink_cart
from wardflow_planner.fast.kernel.graph.state import (
    TASK,
    PlanGraph,
    end_of_cart_chain,
    end_of_request,
    first_of_request,
    head_of,
    is_idle_spare,
    is_placed,
    wants_route,
)
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.graph.undo import begin_iteration, undo_iteration
from wardflow_planner.fast.kernel.operators.cart_links import (
    add_all_waiting,
    add_to_frontier,
    find_path,
    may_hand_over,
    slack_of,
    try_relink,
)
from wardflow_planner.fast.kernel.operators.insertion import place
from wardflow_planner.fast.kernel.search_state import SearchState
from wardflow_planner.fast.parameters import POSITIONS_TRIED
from wardflow_planner.problem.model import NONE, Ints


@kernel
def _give_own_agv(plan: PlanGraph, first: int, end: int) -> bool:
    """Put the request's unplaced tasks on a spare AGV, on which every accepted request fits."""
    route = plan.rules.paid
    while route < plan.rules.slots and not is_idle_spare(plan, route):
        route += 1
    if (
        route == plan.rules.slots
        or plan.totals.opened >= plan.rules.may_open
        or plan.facts[end - 1].bound_route != NONE
    ):
        return False
    # Without the triangle inequality only the whole route need be home in time, so close it last.
    before = head_of(plan, route)
    plan.totals.opened += 1
    plan.totals.routes = max(plan.totals.routes, route + 1)
    tail = plan.nodes[before].next
    for task in range(first, end):
        if wants_route(plan, task):
            plan.totals.empty += detour(plan, before, task, tail)
            set_route(plan, task, route)
            join(plan, before, task)
            join(plan, task, tail)
            before = task
    return before == end - 1 and settle(plan, NONE)


@entry_point
def place_requests(plan: PlanGraph, search: SearchState, first_tasks: Ints) -> None:
    """Place each request's tasks, all of them or none."""
    search.status.stride, search.status.offset = 1, 0
    tries = len(plan.nodes) if plan.rules.may_be_late else POSITIONS_TRIED
    for first in first_tasks:
        end, placed, untouched = end_of_request(plan, first), True, True
        begin_iteration(plan)
        for task in range(first, end):
            untouched = untouched and not is_placed(plan, task)
            placed = placed and place(plan, search, task, tries)
        if not placed:
            undo_iteration(plan)
            if not (untouched and _give_own_agv(plan, first, end)):
                undo_iteration(plan)


@entry_point
def link_carts(plan: PlanGraph, search: SearchState, tries: int) -> None:
    """Hand on as many carts as the routes allow. For each type, `tries` chains of hand-overs may fail."""
    for kind in range(len(plan.cart_types)):
        for position in range(plan.cart_types[kind].takers_start, plan.cart_types[kind].givers_start):
            if plan.nodes[plan.cart_nodes[position]].cart_prev == NONE:
                begin_iteration(plan)
                add_to_frontier(plan, search, plan.cart_nodes[position], 0, False)
                try_relink(plan, search, find_path(plan, search, kind, 1, 1, False))
        failures = 0
        while failures < tries:
            begin_iteration(plan)
            giver = find_path(plan, search, kind, add_all_waiting(plan, search, kind, False), len(plan.nodes), False)
            failures += tries if giver == NONE else int(not try_relink(plan, search, giver))


@entry_point
def queue_for_carts(plan: PlanGraph, kind: int) -> bool:
    """When the type's carts are too few: unplace its requests, and give each in turn the soonest cart.

    False leaves the plan spoilt.
    """
    cart_type = plan.cart_types[kind]
    begin_iteration(plan)
    for position in range(cart_type.takers_start, cart_type.givers_start):
        taker = plan.cart_nodes[position]
        unlink_cart(plan, taker)
        for task in range(taker, end_of_request(plan, taker)):
            if is_placed(plan, task):
                detach(plan, task)
    if not settle(plan, NONE):
        return False
    taken = 0
    for position in range(cart_type.takers_start, cart_type.givers_start):
        taker = plan.cart_nodes[position]
        soonest = _soonest_giver(plan, taker, True)
        in_time = soonest != NONE and slack_of(plan, soonest, taker, False) >= 0
        begin_iteration(plan)
        if soonest == NONE or not (in_time or taken >= cart_type.spare) or not link_cart(plan, soonest, taker):
            undo_iteration(plan)
            taken += 1
    # Where carts are reused only in place, the one that a request needs may be brought by a request behind it.
    for position in range(cart_type.givers_start - 1, cart_type.takers_start - 1, -1):
        taker = plan.cart_nodes[position]
        if cart_type.new > cart_type.spare and plan.nodes[taker].cart_prev == NONE:
            begin_iteration(plan)
            soonest = _soonest_giver(plan, taker, False)
            if soonest != NONE and not link_cart(plan, soonest, taker):
                undo_iteration(plan)
    return True


@kernel
def _soonest_giver(plan: PlanGraph, taker: int, in_turn: bool) -> int:
    """Of the carts that nobody takes, the one that could be with the taker first; or NONE."""
    cart_type, best, most = plan.cart_types[plan.facts[taker].cart_type], NONE, 0
    own = end_of_cart_chain(plan, taker)
    for position in range(cart_type.givers_start, cart_type.givers_end):
        giver = plan.cart_nodes[position]
        usable = plan.nodes[giver].cart_next == NONE and giver != own and may_hand_over(plan, giver, taker)
        if usable and (not in_turn or _has_cart(plan, giver, taker)):
            slack = slack_of(plan, giver, taker, False)
            if best == NONE or slack > most:
                best, most = giver, slack
    return best


@kernel
def _has_cart(plan: PlanGraph, giver: int, taker: int) -> bool:
    """Whether the giver's turn came before the taker's. Takers are listed by their latest start."""
    if plan.nodes[giver].kind != TASK:
        return True
    first = first_of_request(plan, giver)
    if not plan.facts[first].takes_cart:
        return True
    return bool((plan.facts[first].last_start, first) < (plan.facts[taker].last_start, taker))
