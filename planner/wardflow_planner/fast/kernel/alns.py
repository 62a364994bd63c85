"""The search loop: exchange strings, remove, reinsert, and accept by simulated annealing."""

import math

from wardflow_planner.compilation.jit import entry_point, inline, kernel
from wardflow_planner.fast.kernel.graph.state import PlanGraph, cost, extra_carts, score
from wardflow_planner.fast.kernel.graph.undo import undo_iteration
from wardflow_planner.fast.kernel.operators.cart_links import loosen_links, restore_links
from wardflow_planner.fast.kernel.operators.cart_moves import (
    reshuffle_carts,
    save_cart,
    swap_carts,
    type_above_its_bound,
)
from wardflow_planner.fast.kernel.operators.insertion import reinsert
from wardflow_planner.fast.kernel.operators.removal import draw_count, remove_around
from wardflow_planner.fast.kernel.operators.selection import (
    ACCEPTED,
    BEST,
    IMPROVED,
    REJECTED,
    UNCHANGED,
    choose,
    credit,
    end_segment,
)
from wardflow_planner.fast.kernel.operators.string_swap import try_exchange
from wardflow_planner.fast.kernel.search_state import SearchState, begin_ruin, below, uniform
from wardflow_planner.fast.parameters import (
    CART_SAVING_START,
    CART_SAVING_TRIES,
    CART_SWAP_SHARE,
    LATE_SEED_DRAWS,
    LOOSEN_SHARE,
    RESHUFFLE_SHARE,
    SEGMENT,
    SWAP_INSTEAD_SHARE,
)
from wardflow_planner.problem.model import NONE


@inline
def _draw_seed(plan: PlanGraph, search: SearchState) -> int:
    """A task in focus; while tasks are late, more often one of those."""
    seed: int = search.focus[below(search, len(search.focus))]
    for _ in range(below(search, LATE_SEED_DRAWS) if plan.rules.may_be_late else 0):
        if plan.nodes[seed].earliest <= plan.nodes[seed].due:
            seed = search.focus[below(search, len(search.focus))]
    return seed


@kernel
def _rebuild(plan: PlanGraph, search: SearchState, removal: int) -> bool:
    """One change of the plan; after False, undo. The removal is NONE for a move of carts."""
    status = search.status
    if removal != NONE:
        count = draw_count(search)
        ruined = remove_around(plan, search, removal, _draw_seed(plan, search), count)
        ruined = ruined and (uniform(search) > LOOSEN_SHARE or loosen_links(plan, search))
    elif type_above_its_bound(plan, search) != NONE and not (
        plan.rules.may_be_late and uniform(search) < SWAP_INSTEAD_SHARE
    ):
        status.cart_failures += 1
        ruined = save_cart(plan, search, type_above_its_bound(plan, search))
    elif uniform(search) < RESHUFFLE_SHARE:
        ruined = reshuffle_carts(plan, search, _draw_seed(plan, search))
    else:
        ruined = swap_carts(plan, search, _draw_seed(plan, search))
    if not ruined or reinsert(plan, search, 0, False) > 0:
        return False
    restore_links(plan, search)
    return True


@inline
def _cart_move_share(plan: PlanGraph, search: SearchState) -> float:
    """A cart is worth hours of travel, so try often, but less so as the tries fail."""
    share = CART_SWAP_SHARE if plan.rules.may_be_late else 0.0
    if type_above_its_bound(plan, search) != NONE:
        share += CART_SAVING_TRIES / (CART_SAVING_START + search.status.cart_failures)
    return share


@kernel
def _keep_if_best(plan: PlanGraph, search: SearchState) -> bool:
    """Note what an accepted iteration changed, and copy only that if the plan is the best so far."""
    status = search.status
    for entry in range(plan.cursors.logged):
        node = plan.undo_log[entry].index
        if not search.notes[node].differs:
            search.notes[node].differs = 1
            search.differing[status.differing] = node
            status.differing += 1
    reached = score(plan)
    if reached >= (status.best_extra_carts, status.best_lateness, status.best_cost):
        return False
    status.best_extra_carts, status.best_lateness, status.best_cost = reached
    search.best_totals[0] = plan.totals_log[0]
    for position in range(status.differing):
        node = search.differing[position]
        search.best_nodes[node] = plan.nodes[node]
        search.notes[node].differs = 0
    status.differing = 0
    return True


@inline
def _worsening(plan: PlanGraph, extra: int, lateness: int, price: float) -> float:
    """By how much the plan has got worse, in the first term that differs."""
    if extra_carts(plan) != extra:
        return math.inf if extra_carts(plan) > extra else -math.inf
    if plan.totals.lateness != lateness:
        return float(plan.totals.lateness - lateness)
    return cost(plan) - price


@entry_point
def anneal(plan: PlanGraph, search: SearchState, iterations: int, temperature: float, most_opened: int) -> None:
    """Improve a plan that serves every task. It opens an AGV, up to `most_opened`, only to keep a window or a count."""
    status = search.status
    for _ in range(iterations):
        for _ in range(status.exchanges):
            if try_exchange(plan, search, search.focus[below(search, len(search.focus))], temperature):
                _keep_if_best(plan, search)
        (extra, lateness, price), work = score(plan), status.work
        plan.rules.may_be_late = lateness > 0 or extra > 0
        plan.rules.may_open = most_opened if plan.rules.may_be_late else plan.totals.opened
        removal = NONE if uniform(search) < _cart_move_share(plan, search) else choose(search, search.removals)
        outcome = REJECTED
        begin_ruin(plan, search)
        if _rebuild(plan, search, removal):
            worsening = _worsening(plan, extra, lateness, price)
            if worsening <= -temperature * math.log(1 - uniform(search)):
                outcome = IMPROVED if worsening < 0 else ACCEPTED if worsening > 0 else UNCHANGED
        if outcome == REJECTED:
            undo_iteration(plan)
        elif _keep_if_best(plan, search):
            outcome = BEST
        if removal != NONE:
            credit(search.removals, removal, outcome, status.work - work)
        elif outcome >= IMPROVED:
            status.cart_failures = 0
        if status.iteration % SEGMENT == 0:
            end_segment(search.removals)
