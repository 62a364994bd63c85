"""The next hour of a plan and its scenarios, as the compiled look-ahead holds them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.compilation.by_reference import by_reference
from wardflow_planner.problem.model import Ints, Records


def _table(ints: str, floats: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "<i8") for name in ints.split()] + [(name, "<f8") for name in floats.split()], align=True)


# A known task. It starts from `ready`, and is late after `due`. Its `follower` waits for its cart, `lag` seconds.
# `last_start` is the latest that makes nothing late. An `anchor` stands for the rest of its route, and stays last.
# A trial overwrites both starts, so those of the plan as it stands are kept apart.
NEAR_TASK = _table(
    "origin destination duration ready due follower lag has_leader is_anchor kept_route "
    "route prev next start last_start waiting kept_start kept_last_start",
    "late_price wait_price change_price",
)
# An AGV sets out from `place` at `free`. It is asked to wait at `wish`, and does wait at `park` before `park_before`.
NEAR_ROUTE = _table("place free first wish park park_before")
# An AGV in a scenario: it is at `place` from `free`, has `task` to do next, and leaves for that or to park at `leaves`.
ROVER = _table("place free task park leaves")
ORDER = _table("origin destination duration release earliest latest", "weight wait_price")
CHANGE = _table("kind first second")
SETTINGS = _table(
    "depot home_by usual_window park_horizon first_scenarios work least_work work_for_a_price",
    "forecast_weight slack_weight leg_share push_share late_price leg_price park_price doubt",
)

RELOCATE, SWAP, PARK = range(3)  # a task and a route; two tasks; a route and a place
NEVER = 2**40
IMPOSSIBLE = 1e30


@by_reference
class Outlook(NamedTuple):
    travel: NDArray[np.int32]
    tasks: Records
    routes: Records
    timed: Ints  # the tasks, each after all that it waits on
    rest: Ints  # for each place, where an AGV that is done there will wait if it is asked nothing
    room: Ints  # for each place, how many more AGVs may be asked to wait there
    rovers: Records
    orders: Records  # of one scenario after the other
    scenario_ends: Ints
    prices: NDArray[np.float64]  # of each scenario, under the plan as it stands
    trial_prices: NDArray[np.float64]
    settings: Records  # one row, whose `work` is what is left
