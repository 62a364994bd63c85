"""Letting two AGVs exchange the rest of their routes, which no removal of a few tasks can do."""

import math

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.edits import join, set_route
from wardflow_planner.fast.kernel.graph.state import TAIL, PlanGraph, arrival, is_idle_spare, leg
from wardflow_planner.fast.kernel.graph.timing import first_not_before, settle
from wardflow_planner.fast.kernel.graph.undo import save
from wardflow_planner.fast.kernel.search_state import SearchState, uniform
from wardflow_planner.problem.model import NONE


@inline
def crossing_price(plan: PlanGraph, ours: int, theirs: int) -> int:
    our_next, their_next = plan.nodes[ours].next, plan.nodes[theirs].next
    kept = leg(plan, ours, our_next) + leg(plan, theirs, their_next)
    return leg(plan, ours, their_next) + leg(plan, theirs, our_next) - kept


@kernel
def _best_partner(plan: PlanGraph, search: SearchState, ours: int) -> int:
    our_next, best, lowest = plan.nodes[ours].next, NONE, math.inf
    for route in range(plan.totals.routes):
        if route == plan.nodes[ours].route or is_idle_spare(plan, route):
            continue
        their_next = first_not_before(plan, route, plan.nodes[ours].earliest + plan.nodes[ours].duration)
        theirs = plan.nodes[their_next].prev
        while plan.nodes[theirs].earliest <= plan.nodes[our_next].latest:
            if (
                arrival(plan, ours, their_next) <= plan.nodes[their_next].latest
                and arrival(plan, theirs, our_next) <= plan.nodes[our_next].latest
            ):
                price = crossing_price(plan, ours, theirs) + search.status.typical_leg * uniform(search)
                if price < lowest:
                    best, lowest = theirs, price
            if plan.nodes[their_next].kind == TAIL:
                break
            theirs, their_next = their_next, plan.nodes[their_next].next
    return best


@inline
def _hand_over(plan: PlanGraph, node: int, route: int) -> None:
    while node != NONE:
        set_route(plan, node, route)
        node = plan.nodes[node].next


@kernel
def swap_tails(plan: PlanGraph, search: SearchState, ours: int) -> bool:
    """Exchange what follows the node with what follows a well-suited node of another route; after False, undo."""
    theirs = _best_partner(plan, search, ours)
    return theirs == NONE or cross_routes(plan, ours, theirs)


@kernel
def cross_routes(plan: PlanGraph, ours: int, theirs: int) -> bool:
    """Exchange all that follows the two nodes; after False, undo."""
    our_route, their_route = plan.nodes[ours].route, plan.nodes[theirs].route
    our_next, their_next = plan.nodes[ours].next, plan.nodes[theirs].next
    plan.totals.empty += crossing_price(plan, ours, theirs)
    _hand_over(plan, our_next, their_route)
    _hand_over(plan, their_next, our_route)
    # One new arc at a time, so that a circle is sure to pass through the node that `settle` watches.
    save(plan, theirs)
    plan.nodes[theirs].next = plan.nodes[our_next].prev = NONE
    join(plan, ours, their_next)
    if not settle(plan, their_next):
        return False
    join(plan, theirs, our_next)
    plan.totals.opened -= int(is_idle_spare(plan, our_route)) + int(is_idle_spare(plan, their_route))
    return settle(plan, our_next)
