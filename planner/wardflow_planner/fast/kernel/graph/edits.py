"""The changes that a plan can undergo. Each keeps the totals; `settle` then repairs the times."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.fast.kernel.graph.state import PlanGraph, is_idle_spare, is_moving_carry, is_placed, leg, travel
from wardflow_planner.fast.kernel.graph.timing import recheck_earliest, recheck_latest, settle
from wardflow_planner.fast.kernel.graph.undo import ATTACHING, begin_step, save, undo_step
from wardflow_planner.problem.model import NONE


@inline
def change_price(plan: PlanGraph, task: int, route: int) -> int:
    facts = plan.facts[task]
    return 0 if route == facts.kept_route or route == NONE else facts.change_price


@inline
def set_route(plan: PlanGraph, node: int, route: int) -> None:
    save(plan, node)
    plan.totals.changes += change_price(plan, node, route) - change_price(plan, node, plan.nodes[node].route)
    plan.nodes[node].route = route


@inline
def join(plan: PlanGraph, before: int, after: int) -> None:
    save(plan, before)
    save(plan, after)
    plan.nodes[before].next = after
    plan.nodes[after].prev = before
    recheck_earliest(plan, after)
    recheck_latest(plan, before)


@inline
def detour(plan: PlanGraph, before: int, task: int, after: int) -> int:
    return leg(plan, before, task) + leg(plan, task, after) - leg(plan, before, after)


@kernel
def detach(plan: PlanGraph, task: int) -> None:
    node = plan.nodes[task]
    before, after, route = node.prev, node.next, node.route
    plan.totals.empty -= detour(plan, before, task, after)
    set_route(plan, task, NONE)
    node.prev = node.next = NONE
    recheck_earliest(plan, task)
    recheck_latest(plan, task)
    join(plan, before, after)
    plan.totals.opened -= is_idle_spare(plan, route)


@kernel
def try_attach(plan: PlanGraph, task: int, before: int) -> bool:
    """Put the task after `before`, or leave the plan as it was."""
    mark = begin_step(plan, ATTACHING)
    after, route = plan.nodes[before].next, plan.nodes[before].route
    plan.totals.opened += is_idle_spare(plan, route)
    plan.totals.routes = max(plan.totals.routes, route + 1)
    plan.totals.empty += detour(plan, before, task, after)
    set_route(plan, task, route)
    join(plan, before, task)
    join(plan, task, after)
    if settle(plan, task):
        return True
    undo_step(plan, ATTACHING, mark)
    return False


@kernel
def _start_carry_at(plan: PlanGraph, carry: int, origin: int) -> None:
    """As `carries.as_linked`, for a carry that is in no route."""
    node = plan.nodes[carry]
    plan.totals.empty -= node.duration * is_moving_carry(plan, carry)
    node.origin, seconds = origin, travel(plan, origin, node.destination)
    node.duration = seconds + plan.rules.carry_handling if is_moving_carry(plan, carry) else -seconds
    plan.totals.empty += node.duration * is_moving_carry(plan, carry)
    recheck_earliest(plan, node.cart_next)
    recheck_latest(plan, carry)


@kernel
def unlink_cart(plan: PlanGraph, taker: int) -> None:
    """Let the request take a new cart. Its carry leaves the routes."""
    giver = plan.nodes[taker].cart_prev
    if giver != NONE:
        save(plan, giver)
        save(plan, taker)
        plan.nodes[giver].cart_next = plan.nodes[taker].cart_prev = NONE
        plan.cart_types[plan.facts[taker].cart_type].new += 1
        recheck_earliest(plan, taker)
        recheck_latest(plan, giver)
        if plan.facts[taker].is_carry:
            if is_placed(plan, taker):
                detach(plan, taker)
            _start_carry_at(plan, taker, plan.nodes[taker].destination)


@kernel
def link_cart(plan: PlanGraph, giver: int, taker: int) -> bool:
    """Hand a cart on, in a settled plan in which neither end is linked; after False, undo.

    The taker may then be a carry that wants a route.
    """
    save(plan, giver)
    save(plan, taker)
    plan.nodes[giver].cart_next = taker
    plan.nodes[taker].cart_prev = giver
    plan.cart_types[plan.facts[taker].cart_type].new -= 1
    recheck_earliest(plan, taker)
    recheck_latest(plan, giver)
    if plan.facts[taker].is_carry:
        _start_carry_at(plan, taker, plan.nodes[giver].destination)
    return settle(plan, taker)
