"""Doing without an AGV or a cart: a search with a pool of unplaced tasks."""

import math

from wardflow_planner.compilation.jit import entry_point, inline, kernel
from wardflow_planner.fast.kernel.graph.edits import detach
from wardflow_planner.fast.kernel.graph.state import TASK, Plan, cart_cost, extra_carts, head_of, is_placed
from wardflow_planner.fast.kernel.graph.timing import settle
from wardflow_planner.fast.kernel.graph.undo import begin_iteration, undo_iteration
from wardflow_planner.fast.kernel.operators.cart_links import loosen_links, restore_links
from wardflow_planner.fast.kernel.operators.cart_moves import save_cart
from wardflow_planner.fast.kernel.operators.insertion import GREEDY, NOISY_GREEDY, PLACES_TRIED, place, reinsert
from wardflow_planner.fast.kernel.operators.removal import (
    MOMENT_STRINGS,
    NEARBY_STRINGS,
    SWAPPED_TAILS,
    remove_around,
    remove_request,
    task_during,
)
from wardflow_planner.fast.kernel.search_state import Search, begin_ruin, below, uniform
from wardflow_planner.problem.model import NONE

RETRIED = 3  # pooled tasks that an iteration tries to place


@entry_point
def empty_route(plan: Plan, search: Search, route: int) -> bool:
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
def give_up_cart(plan: Plan, search: Search, kind: int) -> bool:
    """Link one more cart of the type, and pool the tasks that then fit nowhere; False leaves the plan spoilt."""
    begin_ruin(plan, search)
    if not save_cart(plan, search, kind):
        return False
    _place_or_pool(plan, search)
    return True


@kernel
def _place_or_pool(plan: Plan, search: Search) -> None:
    search.status.pooled, search.status.stride, search.status.offset = 0, 1, 0
    for position in range(search.status.removed):
        begin_iteration(plan)
        if not place(plan, search, search.removed[position], 0.0, PLACES_TRIED):
            search.pool[search.status.pooled] = search.removed[position]
            search.status.pooled += 1


@inline
def _price_with_pool(plan: Plan, search: Search) -> float:
    """Travel counts, as it crowds tasks out. Carts hardly do: an AGV is dearer, and they are won back later."""
    status = search.status
    total: float = plan.totals.empty + plan.totals.changes + plan.totals.delay / 100
    for kind in range(len(plan.cart_types)):
        total += plan.cart_types[kind].new * status.leg
    for position in range(status.removed):
        task = search.removed[position]
        if not is_placed(plan, task):
            absences = search.notes[task].absences
            total += plan.nodes[task].duration + status.leg * (status.pool_price + status.absence_price * absences)
    return total


@kernel
def _refill_pool(plan: Plan, search: Search, retried: int) -> None:
    """Replace the retried tasks at the pool's end by those that were left out."""
    search.status.pooled -= retried
    for position in range(search.status.removed):
        if not is_placed(plan, search.removed[position]):
            search.pool[search.status.pooled] = search.removed[position]
            search.status.pooled += 1


@kernel
def _draw_from_pool(search: Search) -> int:
    """Move a few pooled tasks to the pool's end, list them as removed, and count them."""
    pool, pooled = search.pool, search.status.pooled
    retried = min(pooled, RETRIED)
    for position in range(retried):
        end, drawn = pooled - 1 - position, below(search, pooled - position)
        pool[end], pool[drawn] = pool[drawn], pool[end]
        search.removed[position] = pool[end]
        search.notes[pool[end]].absences += 1
    search.status.removed = retried
    return retried


@kernel
def _make_room(plan: Plan, search: Search, seed: int) -> bool:
    operator = (MOMENT_STRINGS, MOMENT_STRINGS, NEARBY_STRINGS, NEARBY_STRINGS, SWAPPED_TAILS)[below(search, 5)]
    if plan.rules.one_agv or uniform(search) < 0.1:
        remove_request(plan, search, seed)
    if not settle(plan, NONE):
        return False
    drifts = operator == SWAPPED_TAILS or uniform(search) < search.status.drift_share
    neighbour = task_during(plan, search, seed) if drifts else NONE
    seed = seed if neighbour == NONE else neighbour
    count = 2 + below(search, search.status.most_removed - 1)
    return remove_around(plan, search, operator, seed, count) and (uniform(search) < 0.5 or loosen_links(plan, search))


@entry_point
def drain_pool(plan: Plan, search: Search, iterations: int, temperature: float, keep_carts: bool) -> int:
    """Search until the pool is empty, and say how small it got.

    A task's price rises each time that it is left out, so the pool comes to hold those that are easy to place.
    """
    smallest: int = search.status.pooled
    for _ in range(iterations):
        if search.status.pooled == 0:
            break
        begin_ruin(plan, search)
        retried = _draw_from_pool(search)
        price, carts = _price_with_pool(plan, search), (extra_carts(plan), cart_cost(plan))
        accepted = False
        if _make_room(plan, search, search.removed[0]):
            left = reinsert(plan, search, NOISY_GREEDY if uniform(search) < 0.3 else GREEDY, retried + 1)
            if left <= retried + 1:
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
