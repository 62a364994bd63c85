"""Serving every task with as few AGVs and carts as can be found, and late only where nothing else is."""

import numpy as np

from wardflow_planner.fast.conversion import count_new_carts
from wardflow_planner.fast.searcher import Chain
from wardflow_planner.fast.stopping import Effort
from wardflow_planner.problem.model import Ints

CART_TRIES = 4  # each follows another chain of hand-overs


def fit_fleet(chain: Chain, effort: Effort, patience: float) -> None:
    """Place the unplaced tasks, and try to do without each AGV and cart that this adds."""
    had = count_new_carts(chain.plan, placed_only=True)
    _fit_agvs(chain, effort.part(0.8), patience)
    chain.link_carts()
    if not chain.is_late:
        _fit_carts(chain, had, effort)
    chain.queue_for_carts()


def _fit_agvs(chain: Chain, effort: Effort, patience: float) -> None:
    loaded, had = chain.save(), chain.opened
    is_short = chain.is_late and chain.problem.spare_agvs is not None
    # AGVs beyond a given fleet are lent for now, so that the usual search can do without them again.
    if not is_short and chain.place_unplaced(late=False, may_open=chain.plan.rules["slots"]):
        while chain.opened > had and chain.drop_agv(effort, patience):
            pass
    else:
        chain.restore(loaded)
    while chain.opened > chain.most_opened:
        if not chain.empty_route(chain.spares_by_size()[0], late=True):
            chain.restore(loaded)
    if not chain.place_unplaced(late=True, may_open=chain.most_opened):
        chain.restore(loaded)
        if not chain.place_unplaced(late=True, may_open=chain.most_opened):
            raise ValueError("no AGV of the fleet has a way to one of the tasks")


def _fit_carts(chain: Chain, had: Ints, effort: Effort) -> None:
    types = chain.plan.cart_types
    failures = np.zeros(len(types), np.int64)
    while effort.spent() < 1:
        wanted = (types["new"] > np.maximum(types["floor"], had)) & (failures < CART_TRIES)
        if not wanted.any():
            break
        kind = int(np.lexsort((-types["price"], -chain.over_count(), failures, ~wanted))[0])
        failures[kind] += not chain.drop_cart(kind, effort.part(0.4), 1.0)
