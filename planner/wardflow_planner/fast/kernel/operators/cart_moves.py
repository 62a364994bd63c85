"""The operators that change cart links first, and then reroute the requests that this disturbs."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import link_cart, unlink_cart
from wardflow_planner.fast.kernel.graph.state import TASK, PlanGraph, cart_arrival, end_of_request, first_of_request
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.operators.cart_links import add_all_waiting, find_path, follow_path, may_hand_over
from wardflow_planner.fast.kernel.operators.removal import MOMENT_STRINGS, remove_around, remove_request
from wardflow_planner.fast.kernel.search_state import SearchState, below, uniform
from wardflow_planner.fast.parameters import MOST_REMOVED_AT_A_LINK, REROUTE_ANYWAY_SHARE, SWAP_CANDIDATES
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
        if cart_arrival(plan, giver, taker) > plan.nodes[taker].latest or uniform(search) < REROUTE_ANYWAY_SHARE:
            for task in (giver, taker):
                if plan.nodes[task].kind == TASK:
                    remove_request(plan, search, task)
                    count = 1 + below(search, MOST_REMOVED_AT_A_LINK)
                    if not remove_around(plan, search, MOMENT_STRINGS, task, count):
                        return False
        giver = plan.nodes[taker].cart_prev
    return follow_path(plan, search, first_giver)


@kernel
def swap_carts(plan: PlanGraph, search: SearchState, task: int) -> bool:
    """When carts are short, let the task's request exchange its cart with one that is sooner; after False, undo."""
    taker = first_of_request(plan, task)
    ours = plan.nodes[taker].cart_prev
    if ours == NONE or not plan.facts[taker].takes_cart:
        return False
    cart_type, other = plan.cart_types[plan.facts[taker].cart_type], NONE
    for _ in range(SWAP_CANDIDATES):
        rival = plan.cart_nodes[cart_type.takers_start + below(search, cart_type.givers_start - cart_type.takers_start)]
        sooner = plan.nodes[rival].earliest < plan.nodes[taker].earliest
        if sooner and (other == NONE or plan.nodes[rival].earliest > plan.nodes[other].earliest):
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
            if not _hand_on(plan, _last_task(plan, other), follower):
                return False
    return _hand_on(plan, theirs, taker) and _hand_on(plan, ours, other)


@inline
def _last_task(plan: PlanGraph, task: int) -> int:
    return end_of_request(plan, task) - 1


@kernel
def _hand_on(plan: PlanGraph, giver: int, taker: int) -> bool:
    if not settle(plan, NONE):
        return False
    return giver == NONE or (may_hand_over(plan, giver, taker) and link_cart(plan, giver, taker))
