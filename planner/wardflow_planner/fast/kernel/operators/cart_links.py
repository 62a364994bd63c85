"""Saving a cart by handing one on: a search for augmenting paths in the matching of givers and takers."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import link_cart, unlink_cart
from wardflow_planner.fast.kernel.graph.state import PlanGraph, cart_arrival, cart_lag
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.graph.undo import begin_step, undo_step
from wardflow_planner.fast.kernel.search_state import SearchState, uniform
from wardflow_planner.fast.parameters import GIVER_NOISE, RELINK_STEPS, SAME_PLACE_MERIT, TAKER_NOISE
from wardflow_planner.problem.model import NONE


@inline
def may_hand_over(plan: PlanGraph, giver: int, taker: int) -> bool:
    """Whether the rules allow the link, time aside."""
    if plan.rules.same_place and plan.nodes[giver].destination != plan.nodes[taker].origin:
        return False
    return bool(plan.facts[giver].request != plan.facts[taker].request)


@inline
def _slack(plan: PlanGraph, giver: int, taker: int, rerouted: bool) -> int:
    """How much time the link leaves: in the routes as they are, or if both requests were `rerouted`."""
    if rerouted:
        return int(plan.facts[taker].last_start - plan.nodes[giver].opens - cart_lag(plan, giver, taker))
    return int(plan.nodes[taker].latest - cart_arrival(plan, giver, taker))


@kernel
def find_path(plan: PlanGraph, search: SearchState, kind: int, waiting: int, steps: int, rerouted: bool) -> int:
    """A cart that nobody takes yet and that, passed along `wanted_by`, serves a request in the frontier.

    The frontier holds `waiting` takers without a cart. The latest is tried first: it can use the most givers.
    """
    search.status.cart_search += 1
    stamp, frontier, cart_type = search.status.cart_search, search.frontier, plan.cart_types[kind]
    for _ in range(steps):
        if waiting == 0:
            break
        chosen = 0
        for position in range(1, waiting):
            if search.notes[frontier[position]].key > search.notes[frontier[chosen]].key:
                chosen = position
        taker, waiting = frontier[chosen], waiting - 1
        frontier[chosen] = frontier[waiting]
        best, most = NONE, -math.inf
        for position in range(cart_type.givers_start, cart_type.givers_end):
            giver = plan.cart_nodes[position]
            if search.notes[giver].reached_in == stamp:
                continue
            slack = _slack(plan, giver, taker, rerouted)
            if slack < 0 or not may_hand_over(plan, giver, taker):
                continue
            search.notes[giver].reached_in, search.notes[giver].wanted_by = stamp, taker
            if plan.nodes[giver].cart_next != NONE:
                add_to_frontier(plan, search, plan.nodes[giver].cart_next, waiting, rerouted)
                waiting += 1
                continue
            # A link that binds neither request is best; among those, one that spares staff a move.
            loose = (
                plan.nodes[taker].latest - plan.nodes[taker].opens + plan.nodes[giver].due - plan.nodes[giver].earliest
            )
            merit = min(slack - loose, 0) + SAME_PLACE_MERIT * (
                plan.nodes[giver].destination == plan.nodes[taker].origin
            )
            merit += search.status.typical_leg * uniform(search) * GIVER_NOISE if rerouted else 0.0
            if merit > most:
                best, most = giver, merit
        if best != NONE:
            return best
    return NONE


@inline
def add_to_frontier(plan: PlanGraph, search: SearchState, taker: int, position: int, rerouted: bool) -> None:
    search.frontier[position] = taker
    blurred = plan.facts[taker].last_start + TAKER_NOISE * search.status.typical_leg * uniform(search)
    search.notes[taker].key = blurred if rerouted else plan.nodes[taker].latest


@inline
def add_all_waiting(plan: PlanGraph, search: SearchState, kind: int, rerouted: bool) -> int:
    """Fill the frontier with the type's requests that take a new cart, and count them."""
    waiting = 0
    for position in range(plan.cart_types[kind].takers_start, plan.cart_types[kind].givers_start):
        if plan.nodes[plan.cart_nodes[position]].cart_prev == NONE:
            add_to_frontier(plan, search, plan.cart_nodes[position], waiting, rerouted)
            waiting += 1
    return waiting


@kernel
def follow_path(plan: PlanGraph, search: SearchState, giver: int) -> bool:
    """Make the links of a path that `find_path` found; after False, undo."""
    while giver != NONE:
        taker = search.notes[giver].wanted_by
        displaced = plan.nodes[taker].cart_prev
        unlink_cart(plan, taker)
        if not (settle(plan, NONE) and link_cart(plan, giver, taker)):
            return False
        giver = displaced
    return True


@kernel
def try_relink(plan: PlanGraph, search: SearchState, kind: int, waiting: int, steps: int) -> bool:
    """Find a cart for one request of the frontier with the routes kept, or leave the plan as it was."""
    giver = find_path(plan, search, kind, waiting, steps, False)
    if giver == NONE:
        return False
    mark, may_be_late = begin_step(plan), plan.rules.may_be_late
    plan.rules.may_be_late = 0
    linked = follow_path(plan, search, giver)
    plan.rules.may_be_late = may_be_late
    if not linked:
        undo_step(plan, mark)
    return linked


@inline
def _unlink_if_binding(plan: PlanGraph, search: SearchState, giver: int, taker: int) -> None:
    if giver != NONE and taker != NONE and plan.facts[taker].takes_cart:
        at_worst = plan.nodes[giver].due + cart_lag(plan, giver, taker)
        if at_worst > plan.nodes[taker].opens and _slack(plan, giver, taker, False) >= 0:
            unlink_cart(plan, taker)
            search.unlinked[search.status.unlinked] = taker
            search.status.unlinked += 1


@kernel
def loosen_links(plan: PlanGraph, search: SearchState) -> bool:
    """Undo the cart links that narrow the windows of the removed tasks."""
    for position in range(search.status.removed):
        task = search.removed[position]
        _unlink_if_binding(plan, search, plan.nodes[task].cart_prev, task)
        _unlink_if_binding(plan, search, task, plan.nodes[task].cart_next)
    return settle(plan, NONE)


@kernel
def restore_links(plan: PlanGraph, search: SearchState) -> None:
    """Find carts again for the requests that `loosen_links` left without."""
    for position in range(search.status.unlinked):
        taker = search.unlinked[position]
        if plan.nodes[taker].cart_prev == NONE:
            add_to_frontier(plan, search, taker, 0, False)
            try_relink(plan, search, plan.facts[taker].cart_type, 1, RELINK_STEPS)
