"""Doing without an AGV or a cart: a search with an ejection pool, which holds the tasks that fit nowhere."""

import math

from wardflow_planner.compilation.jit import entry_point, inline, kernel
from wardflow_planner.fast.kernel.graph.edits import detach
from wardflow_planner.fast.kernel.graph.state import (
    TASK,
    PlanGraph,
    cart_cost,
    extra_carts,
    head_of,
    routing_cost,
    wants_route,
)
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.graph.undo import begin_iteration, undo_iteration
from wardflow_planner.fast.kernel.operators.cart_links import loosen_links, restore_links
from wardflow_planner.fast.kernel.operators.cart_moves import save_cart
from wardflow_planner.fast.kernel.operators.insertion import place, reinsert
from wardflow_planner.fast.kernel.operators.removal import (
    SWAPPED_TAILS,
    draw_count,
    remove_around,
    remove_request,
    task_during,
)
from wardflow_planner.fast.kernel.operators.selection import choose
from wardflow_planner.fast.kernel.operators.string_swap import try_exchange
from wardflow_planner.fast.kernel.search_state import SearchState, begin_ruin, below, uniform
from wardflow_planner.fast.parameters import (
    ABSENCE_PRICE,
    POOL_GROWTH,
    POOL_KEEP_LINKS_SHARE,
    POOL_NEIGHBOUR_SHARE,
    POOL_PRICE,
    POOL_REQUEST_SHARE,
    POOL_RETRIES,
    POSITIONS_TRIED,
)
from wardflow_planner.problem.model import NONE


@entry_point
def empty_route(plan: PlanGraph, search: SearchState, route: int) -> bool:
    """Move the route's tasks to other routes or else to the pool; False leaves the plan spoilt."""
    begin_iteration(plan)
    search.status.removed = 0
    while plan.nodes[plan.nodes[head_of(plan, route)].next].kind == TASK:
        task = plan.nodes[head_of(plan, route)].next
        detach(plan, task)
        search.removed[search.status.removed] = task
        search.status.removed += 1
    if not settle(plan, NONE):
        return False
    _place_or_pool(plan, search)
    return True


@entry_point
def give_up_cart(plan: PlanGraph, search: SearchState, kind: int) -> bool:
    """Link one more cart of the type, and pool the tasks that then fit nowhere; False leaves the plan spoilt."""
    begin_ruin(plan, search)
    if not save_cart(plan, search, kind):
        return False
    _place_or_pool(plan, search)
    return True


@kernel
def _place_or_pool(plan: PlanGraph, search: SearchState) -> None:
    search.status.pooled, search.status.stride, search.status.offset = 0, 1, 0
    for position in range(search.status.removed):
        begin_iteration(plan)
        if not place(plan, search, search.removed[position], POSITIONS_TRIED):
            search.pool[search.status.pooled] = search.removed[position]
            search.status.pooled += 1


@inline
def _price_with_pool(plan: PlanGraph, search: SearchState) -> float:
    """Travel counts, as it crowds tasks out. Carts hardly do: an AGV is dearer, and they are won back later."""
    status = search.status
    total = routing_cost(plan)
    for kind in range(len(plan.cart_types)):
        total += plan.cart_types[kind].new * status.typical_leg
    for position in range(status.removed):
        task = search.removed[position]
        if wants_route(plan, task):
            absences = search.notes[task].absences
            total += plan.nodes[task].duration + status.typical_leg * (POOL_PRICE + ABSENCE_PRICE * absences)
    return total


@kernel
def _refill_pool(plan: PlanGraph, search: SearchState, retried: int) -> None:
    """Replace the retried tasks at the pool's end by those that were left out."""
    waiting, search.status.pooled = search.status.pooled - retried, 0
    for position in range(waiting):
        if wants_route(plan, search.pool[position]):  # a pooled carry may have gone with its hand-over
            search.pool[search.status.pooled] = search.pool[position]
            search.status.pooled += 1
    for position in range(search.status.removed):
        if wants_route(plan, search.removed[position]):
            search.pool[search.status.pooled] = search.removed[position]
            search.status.pooled += 1


@kernel
def _draw_from_pool(search: SearchState) -> int:
    """Move a few pooled tasks to the pool's end, list them as removed, and count them."""
    pool, pooled = search.pool, search.status.pooled
    retried = min(pooled, POOL_RETRIES)
    for position in range(retried):
        end, drawn = pooled - 1 - position, below(search, pooled - position)
        pool[end], pool[drawn] = pool[drawn], pool[end]
        search.removed[position] = pool[end]
        search.notes[pool[end]].absences += 1
    search.status.removed = retried
    return retried


@kernel
def _make_room(plan: PlanGraph, search: SearchState, seed: int) -> bool:
    operator = choose(search, search.removals)
    if plan.rules.one_agv or uniform(search) < POOL_REQUEST_SHARE:
        remove_request(plan, search, seed)
    if not settle(plan, NONE):
        return False
    elsewhere = operator == SWAPPED_TAILS or uniform(search) < POOL_NEIGHBOUR_SHARE
    neighbour = task_during(plan, search, seed) if elsewhere else NONE
    seed = seed if neighbour == NONE else neighbour
    if not remove_around(plan, search, operator, seed, draw_count(search)):
        return False
    return uniform(search) < POOL_KEEP_LINKS_SHARE or loosen_links(plan, search)


@entry_point
def drain_pool(plan: PlanGraph, search: SearchState, iterations: int, temperature: float, keep_carts: bool) -> int:
    """Search until the pool is empty, and say how small it got.

    A task's price rises each time that it is left out, so the pool comes to hold those that are easy to place.
    """
    smallest: int = search.status.pooled
    for _ in range(iterations):
        if search.status.pooled == 0:
            break
        for _ in range(search.status.pool_exchanges):
            pooled = search.pool[below(search, search.status.pooled)]
            try_exchange(plan, search, task_during(plan, search, pooled), temperature)
        begin_ruin(plan, search)
        retried = _draw_from_pool(search)
        price, carts = _price_with_pool(plan, search), (extra_carts(plan), cart_cost(plan))
        accepted = False
        if _make_room(plan, search, search.removed[0]):
            left = reinsert(plan, search, retried + POOL_GROWTH, keep_carts)
            if left <= retried + POOL_GROWTH:
                restore_links(plan, search)
                cheap = _price_with_pool(plan, search) - price <= -temperature * math.log(1 - uniform(search))
                accepted = (cheap or left < retried) and not (
                    keep_carts and (extra_carts(plan), cart_cost(plan)) > carts
                )
        if accepted:
            _refill_pool(plan, search, retried)
            smallest = min(smallest, search.status.pooled)
        else:
            undo_iteration(plan)
    return smallest
