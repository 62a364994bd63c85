"""The operators that change cart links first, and then reroute the requests that this disturbs."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import link_cart, unlink_cart
from wardflow_planner.fast.kernel.graph.state import (
    TASK,
    PlanGraph,
    end_of_cart_chain,
    end_of_request,
    first_of_request,
    handover_lag,
    pickup_of,
)
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.operators.cart_links import (
    add_all_waiting,
    find_path,
    follow_path,
    may_hand_over,
    slack_of,
)
from wardflow_planner.fast.kernel.operators.removal import (
    MOMENT_STRINGS,
    list_if_unplaced,
    remove_around,
    remove_request,
)
from wardflow_planner.fast.kernel.search_state import SearchState, below, uniform
from wardflow_planner.fast.parameters import (
    GIVER_NOISE,
    MOST_REMOVED_AT_A_LINK,
    MOST_RESHUFFLED,
    REROUTE_ANYWAY_SHARE,
    SWAP_CANDIDATES,
)
from wardflow_planner.problem.model import NONE


@inline
def type_above_its_bound(plan: PlanGraph, search: SearchState) -> int:
    """A cart type of which a cart might still be saved, or NONE."""
    offset = below(search, len(plan.cart_types))
    for step in range(len(plan.cart_types)):
        kind = (offset + step) % len(plan.cart_types)
        if plan.cart_types[kind].new > plan.cart_types[kind].lower_bound:
            return kind
    return NONE


@kernel
def save_cart(plan: PlanGraph, search: SearchState, kind: int) -> bool:
    """Link one more cart where the windows allow it though the routes do not; after False, undo."""
    waiting = add_all_waiting(plan, search, kind, True)
    first_giver = find_path(plan, search, kind, waiting, len(plan.nodes), True)
    if first_giver == NONE:  # the matching is maximum
        plan.cart_types[kind].lower_bound = plan.cart_types[kind].new
        return False
    giver = first_giver
    while giver != NONE:
        taker = search.notes[giver].wanted_by
        # A link that seems to fit may still close a circle through the routes.
        if slack_of(plan, giver, taker, False) < 0 or uniform(search) < REROUTE_ANYWAY_SHARE:
            for task in (giver, pickup_of(plan, taker)):
                if plan.nodes[task].kind == TASK:
                    remove_request(plan, search, task)
                    count = 1 + below(search, MOST_REMOVED_AT_A_LINK)
                    if not remove_around(plan, search, MOMENT_STRINGS, task, count):
                        return False
        giver = plan.nodes[taker].cart_prev
    return follow_path(plan, search, first_giver, True)


@kernel
def swap_carts(plan: PlanGraph, search: SearchState, task: int) -> bool:
    """When carts are short, let the task's request exchange its cart with one that is sooner; after False, undo."""
    taker = first_of_request(plan, task)
    ours = plan.nodes[taker].cart_prev
    if ours == NONE or not plan.facts[taker].takes_cart:
        return False
    other = NONE
    for _ in range(SWAP_CANDIDATES):
        rival = _any_taker(plan, search, plan.facts[taker].cart_type)
        sooner = _start(plan, rival) < _start(plan, taker)
        if sooner and (other == NONE or _start(plan, rival) > _start(plan, other)):
            other = rival
    if other == NONE:
        return False
    theirs = plan.nodes[other].cart_prev
    remove_request(plan, search, taker)
    remove_request(plan, search, other)
    unlink_cart(plan, taker)
    unlink_cart(plan, other)
    if plan.facts[ours].request == plan.facts[other].request:  # the two change places on one cart
        ours = _last_task(plan, taker)
        follower = plan.nodes[ours].cart_next
        if follower != NONE:
            unlink_cart(plan, follower)
            if not _hand_on(plan, search, _last_task(plan, other), follower):
                return False
    return _hand_on(plan, search, theirs, taker) and _hand_on(plan, search, ours, other)


@kernel
def reshuffle_carts(plan: PlanGraph, search: SearchState, task: int) -> bool:
    """When carts are short, deal out anew those of the task's request, its follower and a few more; after False, undo.

    That can move a request to any place in any cart's queue, and can join two queues though it makes tasks late.
    """
    taker = first_of_request(plan, task)
    if not plan.facts[taker].takes_cart:
        return False
    kind, dealt = plan.facts[taker].cart_type, search.frontier
    new = plan.cart_types[kind].new
    if plan.cart_types[kind].spare != NONE and uniform(search) < 0.5:
        new = max(new - 1, plan.cart_types[kind].spare)
    count = _withdraw(plan, search, taker, 0)
    count = _withdraw(plan, search, plan.nodes[_last_task(plan, taker)].cart_next, count)
    for _ in range(1 + below(search, MOST_RESHUFFLED)):
        count = _withdraw(plan, search, _rival(plan, search, taker), count)
    for left in range(count, 0, -1):
        drawn = below(search, left)
        taker, dealt[drawn] = dealt[drawn], dealt[left - 1]
        giver = _soon_free(plan, search, taker) if plan.cart_types[kind].new > new else NONE
        if not _hand_on(plan, search, giver, taker):
            return False
    return True


@kernel
def _withdraw(plan: PlanGraph, search: SearchState, taker: int, count: int) -> int:
    """Take the request from its routes and its cart, add it to the `count` in the frontier, and count them again."""
    for position in range(count):
        if search.frontier[position] == taker:
            return count
    if taker == NONE:
        return count
    remove_request(plan, search, taker)
    unlink_cart(plan, taker)
    search.frontier[count] = taker
    return count + 1


@inline
def _rival(plan: PlanGraph, search: SearchState, taker: int) -> int:
    """Of a few requests of the same cart type, the one that starts nearest to the taker's window."""
    opens, best, nearest = plan.nodes[pickup_of(plan, taker)].opens, NONE, math.inf
    for _ in range(1 + below(search, SWAP_CANDIDATES)):
        rival = _any_taker(plan, search, plan.facts[taker].cart_type)
        if rival != taker and abs(_start(plan, rival) - opens) < nearest:
            best, nearest = rival, float(abs(_start(plan, rival) - opens))
    return best


@kernel
def _soon_free(plan: PlanGraph, search: SearchState, taker: int) -> int:
    """One of the first to be free of the carts that nobody takes, apart from the taker's own; or NONE."""
    own = end_of_cart_chain(plan, taker)
    cart_type, best, soonest = plan.cart_types[plan.facts[taker].cart_type], NONE, math.inf
    for position in range(cart_type.givers_start, cart_type.givers_end):
        giver = plan.cart_nodes[position]
        if plan.nodes[giver].cart_next == NONE and giver != own and may_hand_over(plan, giver, taker):
            free = plan.nodes[giver].earliest + handover_lag(plan, giver, taker)
            blurred = max(free, _start(plan, taker)) + GIVER_NOISE * search.status.typical_leg * uniform(search)
            if blurred < soonest:
                best, soonest = giver, blurred
    return best


@inline
def _any_taker(plan: PlanGraph, search: SearchState, kind: int) -> int:
    cart_type = plan.cart_types[kind]
    return int(plan.cart_nodes[cart_type.takers_start + below(search, cart_type.givers_start - cart_type.takers_start)])


@inline
def _start(plan: PlanGraph, taker: int) -> int:
    return int(plan.nodes[pickup_of(plan, taker)].earliest)


@inline
def _last_task(plan: PlanGraph, task: int) -> int:
    return end_of_request(plan, task) - 1


@kernel
def _hand_on(plan: PlanGraph, search: SearchState, giver: int, taker: int) -> bool:
    if not settle(plan, NONE):
        return False
    linked = giver == NONE or (may_hand_over(plan, giver, taker) and link_cart(plan, giver, taker))
    if plan.rules.carried:
        list_if_unplaced(plan, search, taker)
    return linked
