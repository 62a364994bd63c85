"""Serving every task with as few AGVs and carts as can be found, and late only where nothing else is."""

from dataclasses import replace

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import count_new_carts
from wardflow_planner.fast.kernel.construction import place_requests
from wardflow_planner.fast.parameters import (
    AGVS_SHARE,
    CART_PATIENCE,
    CART_TRIES,
    CART_TRY_SHARE,
    FEWEST_AGV_ITERATIONS,
    ITERATIONS_PER_PERCENT_ADDED,
    MOST_PRESS_ITERATIONS,
    MOST_REMOVED,
    OLD_CART_ITERATIONS,
    PRESS_ITERATIONS_PER_TASK,
    PRESS_PATIENCE,
)
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem.model import NONE, Ints, Problem, Solution
from wardflow_planner.problem.warm_start import usable_part

_TIMED = ["origin", "destination", "duration", "earliest", "latest"]


def without_late_hand_overs(problem: Problem, warm: Solution) -> Solution:
    """Unplan each request whose cart comes too late whatever the routes, as after a long delay, if there is a spare.

    The search would leave it: neither another cart nor another AGV alone makes such a request any less late.
    """
    if not (warm.starts > problem.tasks["latest"])[~problem.is_carry].any():
        return warm
    sources, spare = usable_part(problem, warm).cart_sources, problem.cart_types["spare"].tolist()
    kinds, count = problem.requests["cart_type"].tolist(), len(problem.requests)
    for request in np.flatnonzero(problem.takes_cart & (sources == NONE)).tolist():
        if spare[kinds[request]] > 0:
            spare[kinds[request]] -= 1
    takers = {giver: taker for taker, giver in enumerate(sources.tolist()) if giver != NONE}
    carts = [(count + row, (place, free)) for row, (_, place, free) in enumerate(problem.carts.tolist())]
    carts += [
        (giver, _at_best(problem, giver, None)[1]) for giver in takers if giver < count and sources[giver] == NONE
    ]
    freed: set[int] = set()
    for giver, cart in carts:
        if (taker := takers.get(giver)) is not None:
            (late, onward), (least, anew) = _at_best(problem, taker, cart), _at_best(problem, taker, None)
            if late > least and spare[kinds[taker]]:
                sources[taker], onward = NONE, anew
                spare[kinds[taker]] -= spare[kinds[taker]] > 0
                freed.update(range(problem.first_tasks[taker], problem.last_tasks[taker] + 1))
            carts.append((taker, onward))
    routes = tuple(tuple(task for task in route if task not in freed) for route in warm.routes)
    return replace(warm, routes=routes, cart_sources=sources) if freed else warm


def _at_best(problem: Problem, request: int, cart: tuple[int, int] | None) -> tuple[int, tuple[int, int]]:
    """A request's late seconds with AGVs to spare, and where and when its cart then comes free. None is a new cart."""
    first = problem.first_tasks[request] + problem.requests["has_carry"][request]
    rows = problem.tasks[first : problem.last_tasks[request] + 1]
    (place, free), late = cart or (None, 0), 0
    for origin, destination, duration, earliest, latest in rows[_TIMED].tolist():
        start = max(earliest, 0, free + (0 if place is None else int(problem.travel[place, origin])))
        place, free, late = destination, start + duration, late + max(start - latest, 0)
    return late, (destination, free + int(problem.requests["hold"][request]))


def fit_fleet(searcher: Searcher, effort: Effort, patience: float, *, by_stake: bool = False) -> None:
    """Place the unplaced tasks, and try to do without each AGV and cart that this adds.

    `by_stake` spends less of the effort where little of the fleet is to be saved.
    """
    had = count_new_carts(searcher.plan, placed_only=True)
    _fit_agvs(searcher, effort.part(AGVS_SHARE), patience, by_stake)
    searcher.link_carts()
    if not searcher.is_late:
        _fit_carts(searcher, had, effort)
        if had.any():
            _fit_carts(searcher, np.zeros_like(had), effort.part(1, at_most=OLD_CART_ITERATIONS))
    searcher.queue_for_carts()


def press_fleet(searcher: Searcher) -> None:
    """For as long as the bound leaves room, search far longer for an AGV fewer: it is worth more than all travel."""
    from wardflow_planner.bounds.lower_bounds import agv_bound

    problem, saved, before, had = searcher.problem, searcher.save(), searcher.score(), searcher.opened
    if had <= 1 or any(before[:2]) or len(problem.agvs):
        return
    least = agv_bound(problem, had)
    effort = Effort(min(PRESS_ITERATIONS_PER_TASK * len(problem.tasks), MOST_PRESS_ITERATIONS))
    while searcher.opened > least and searcher.drop_agv(effort, PRESS_PATIENCE, MOST_REMOVED):
        pass
    if searcher.opened < had:
        searcher.link_carts()
        _fit_carts(searcher, np.zeros(len(searcher.plan.cart_types), np.int64), Effort(effort.done))
    if searcher.score() >= before:
        searcher.restore(saved)


def _fit_agvs(searcher: Searcher, effort: Effort, patience: float, by_stake: bool) -> None:
    loaded, had = searcher.save(), searcher.opened
    has_too_few_agvs = searcher.is_late and searcher.problem.spare_agvs is not None
    # AGVs beyond a given fleet are lent for now, so that the usual search can do without them again.
    if not has_too_few_agvs and searcher.place_unplaced(late=False, may_open=searcher.plan.rules["slots"]):
        if searcher.opened > had:
            percent = 100 * (searcher.opened - had) / (searcher.opened + len(searcher.problem.agvs))
            enough = max(round(ITERATIONS_PER_PERCENT_ADDED * percent), FEWEST_AGV_ITERATIONS)
            effort = effort.part(1, at_most=enough if by_stake else None)
            with searcher.without_delay_prices():
                while searcher.opened > had and searcher.drop_agv(effort, patience):
                    pass
    else:
        searcher.restore(loaded)
    while searcher.opened > searcher.most_opened:
        if not searcher.empty_route(searcher.spares_by_size()[0], late=True):
            searcher.restore(loaded)
    if not searcher.place_unplaced(late=True, may_open=searcher.most_opened):
        searcher.restore(loaded)
        if searcher.place_unplaced(late=True, may_open=searcher.most_opened):
            return
        searcher.restore(loaded)
        if not _place_givers_first(searcher):
            raise ValueError("no AGV of the fleet has a way to one of the tasks")


def _place_givers_first(searcher: Searcher) -> bool:
    """Where tasks take no time, two can be put against the order of their cart, leaving no room for one between."""
    problem, before = searcher.problem, searcher.plan.nodes["cart_prev"].tolist()

    def turn(task: int) -> int:
        count = 0
        while (task := before[task]) != NONE:
            count += 1
        return count

    firsts = problem.first_tasks[np.unique(problem.tasks["request"][searcher.unplaced()])]
    searcher.plan.rules["may_be_late"], searcher.plan.rules["may_open"] = True, searcher.most_opened
    place_requests(searcher.plan, searcher.search, np.array(sorted(firsts, key=turn), np.int64))
    return not len(searcher.unplaced())


def _fit_carts(searcher: Searcher, had: Ints, effort: Effort) -> None:
    types = searcher.plan.cart_types
    failures = np.zeros(len(types), np.int64)
    while not effort.is_spent():
        wanted = (types["new"] > np.maximum(types["lower_bound"], had)) & (failures < CART_TRIES)
        if not wanted.any():
            break
        kind = int(np.lexsort((-types["price"], -searcher.over_count(), failures, ~wanted))[0])
        with searcher.without_delay_prices():
            failures[kind] += not searcher.drop_cart(kind, effort.part(CART_TRY_SHARE), CART_PATIENCE)
