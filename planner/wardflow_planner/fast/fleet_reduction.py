"""Serving every task with as few AGVs and carts as can be found, and late only where nothing else is."""

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import count_new_carts
from wardflow_planner.fast.parameters import AGVS_SHARE, CART_PATIENCE, CART_TRIES, CART_TRY_SHARE, OLD_CART_ITERATIONS
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem.model import Ints


def fit_fleet(searcher: Searcher, effort: Effort, patience: float) -> None:
    """Place the unplaced tasks, and try to do without each AGV and cart that this adds."""
    had = count_new_carts(searcher.plan, placed_only=True)
    _fit_agvs(searcher, effort.part(AGVS_SHARE), patience)
    searcher.link_carts()
    if not searcher.is_late:
        _fit_carts(searcher, had, effort)
        if had.any():
            _fit_carts(searcher, np.zeros_like(had), effort.part(1, at_most=OLD_CART_ITERATIONS))
    searcher.queue_for_carts()


def _fit_agvs(searcher: Searcher, effort: Effort, patience: float) -> None:
    loaded, had = searcher.save(), searcher.opened
    has_too_few_agvs = searcher.is_late and searcher.problem.spare_agvs is not None
    # AGVs beyond a given fleet are lent for now, so that the usual search can do without them again.
    if not has_too_few_agvs and searcher.place_unplaced(late=False, may_open=searcher.plan.rules["slots"]):
        if searcher.opened > had:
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
        if not searcher.place_unplaced(late=True, may_open=searcher.most_opened):
            raise ValueError("no AGV of the fleet has a way to one of the tasks")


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
