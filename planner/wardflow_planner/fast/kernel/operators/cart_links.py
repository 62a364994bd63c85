"""Saving a cart by handing one on: a search for augmenting paths in the matching of givers and takers."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import link_cart, unlink_cart
from wardflow_planner.fast.kernel.graph.state import PlanGraph, handover_lag, is_moving_carry, pickup_of, travel
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.graph.undo import LINKING, begin_step, undo_step
from wardflow_planner.fast.kernel.operators.insertion import give_up_link, place
from wardflow_planner.fast.kernel.operators.removal import list_if_unplaced
from wardflow_planner.fast.kernel.search_state import SearchState, uniform
from wardflow_planner.fast.parameters import (
    CARRY_ROOM,
    GIVER_NOISE,
    POSITIONS_TRIED,
    RELINK_STEPS,
    SAME_PLACE_MERIT,
    TAKER_NOISE,
)
from wardflow_planner.problem.model import HORIZON, NONE


@inline
def may_hand_over(plan: PlanGraph, giver: int, taker: int) -> bool:
    """Whether the rules allow the link, time aside."""
    if plan.rules.same_place and plan.nodes[giver].destination != plan.nodes[taker].origin:
        return False
    return bool(plan.facts[giver].request != plan.facts[taker].request)


@inline
def slack_of(plan: PlanGraph, giver: int, taker: int, rerouted: bool) -> int:
    """How much time the link leaves: in the routes as they are, or if both requests were `rerouted`."""
    pickup, lag = pickup_of(plan, taker), handover_lag(plan, giver, taker)
    if rerouted:
        return int(plan.facts[pickup].last_start - plan.nodes[giver].opens - lag)
    return int(plan.nodes[pickup].latest - plan.nodes[giver].earliest - lag)


@inline
def _merit(plan: PlanGraph, search: SearchState, giver: int, taker: int, slack: int) -> float:
    """Best is a link that binds neither request, then one that spares a move. A carry is the last resort."""
    ending, pickup = plan.nodes[giver], plan.nodes[pickup_of(plan, taker)]
    loose = pickup.latest - pickup.opens + ending.due - ending.earliest
    at_hand, typical_leg = ending.destination == pickup.origin, search.status.typical_leg
    if at_hand or not plan.rules.carried:
        return float(min(slack - loose, 0) + SAME_PLACE_MERIT * at_hand)
    carry = travel(plan, ending.destination, pickup.origin) + typical_leg * uniform(search)
    return float(min(slack - CARRY_ROOM * typical_leg, 0) - carry - HORIZON)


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
            slack = slack_of(plan, giver, taker, rerouted)
            if slack < 0 or not may_hand_over(plan, giver, taker):
                continue
            search.notes[giver].reached_in, search.notes[giver].wanted_by = stamp, taker
            if plan.nodes[giver].cart_next != NONE:
                add_to_frontier(plan, search, plan.nodes[giver].cart_next, waiting, rerouted)
                waiting += 1
                continue
            merit = _merit(plan, search, giver, taker, slack)
            merit += search.status.typical_leg * uniform(search) * GIVER_NOISE if rerouted else 0.0
            if merit > most:
                best, most = giver, merit
        if best != NONE:
            return best
    return NONE


@inline
def add_to_frontier(plan: PlanGraph, search: SearchState, taker: int, position: int, rerouted: bool) -> None:
    search.frontier[position] = taker
    pickup, noise = pickup_of(plan, taker), TAKER_NOISE * search.status.typical_leg * uniform(search)
    latest = plan.facts[pickup].last_start if rerouted else plan.nodes[pickup].latest
    search.notes[taker].key = latest + (noise if rerouted or plan.rules.carried else 0.0)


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
def follow_path(plan: PlanGraph, search: SearchState, giver: int, rerouted: bool) -> bool:
    """Make the links of a path that `find_path` found; after False, undo.

    Their carries are placed at once, or if tasks are being `rerouted`, with those.
    """
    while giver != NONE:
        taker = search.notes[giver].wanted_by
        displaced = plan.nodes[taker].cart_prev
        unlink_cart(plan, taker)
        if not (settle(plan, NONE) and link_cart(plan, giver, taker)):
            return False
        if plan.rules.carried and rerouted:
            list_if_unplaced(plan, search, taker)
        elif plan.rules.carried and not place(plan, search, taker, POSITIONS_TRIED):
            return False
        giver = displaced
    return True


@kernel
def try_relink(plan: PlanGraph, search: SearchState, giver: int) -> bool:
    """Follow the path from the giver, if any, with no task later and no AGV more, or leave the plan as it was."""
    if giver == NONE:
        return False
    mark, may_be_late, may_open = begin_step(plan, LINKING), plan.rules.may_be_late, plan.rules.may_open
    plan.rules.may_be_late, plan.rules.may_open = 0, min(may_open, plan.totals.opened)
    linked = follow_path(plan, search, giver, False)
    plan.rules.may_be_late, plan.rules.may_open = may_be_late, may_open
    if not linked:
        undo_step(plan, LINKING, mark)
    return linked


@inline
def _unlink_if_binding(plan: PlanGraph, search: SearchState, taker: int) -> None:
    if taker != NONE and plan.facts[taker].takes_cart and plan.nodes[taker].cart_prev != NONE:
        giver = plan.nodes[taker].cart_prev
        binds = plan.nodes[giver].due + handover_lag(plan, giver, taker) > plan.nodes[pickup_of(plan, taker)].opens
        if (binds or is_moving_carry(plan, taker)) and slack_of(plan, giver, taker, False) >= 0:
            give_up_link(plan, search, taker)


@kernel
def loosen_links(plan: PlanGraph, search: SearchState) -> bool:
    """Undo the cart links that narrow the windows of the removed tasks."""
    for position in range(search.status.removed):
        task = search.removed[position]
        before = plan.nodes[task].cart_prev
        _unlink_if_binding(plan, search, before if before != NONE and plan.facts[before].is_carry else task)
        _unlink_if_binding(plan, search, plan.nodes[task].cart_next)
    return settle(plan, NONE)


@kernel
def restore_links(plan: PlanGraph, search: SearchState) -> None:
    """Find carts again for the requests that `loosen_links` left without."""
    for position in range(search.status.unlinked):
        taker = search.unlinked[position]
        if plan.nodes[taker].cart_prev == NONE:
            add_to_frontier(plan, search, taker, 0, False)
            try_relink(plan, search, find_path(plan, search, plan.facts[taker].cart_type, 1, RELINK_STEPS, False))
