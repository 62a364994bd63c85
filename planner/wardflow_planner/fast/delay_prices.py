"""The price of putting work off, when more work is still to come.

A plan that only saves travel uses up every window, and a request that then arrives at a peak needs a new AGV.
"""

import numpy as np

from wardflow_planner.fast.parameters import (
    BUSY_SHARES,
    GIVEN_FLEET_DELAY_PRICE,
    LOAD_STEP_SECONDS,
    LOAD_STEPS,
    PEAK_DELAY_PRICE,
)
from wardflow_planner.problem.model import Ints, Problem


def delay_prices(problem: Problem, fleet: int) -> Ints:
    """Tasks whose windows reach into a busy time are worth doing early. Under a given fleet, all are."""
    tasks = problem.tasks
    if problem.keep_slack:
        return np.full(len(tasks), GIVEN_FLEET_DELAY_PRICE)
    first = np.clip(tasks["earliest"] // LOAD_STEP_SECONDS, 0, LOAD_STEPS)
    last = np.clip(tasks["latest"] // LOAD_STEP_SECONDS, first, LOAD_STEPS)
    share = np.where(problem.is_carry, 0, tasks["duration"]) / (last - first + 1) / LOAD_STEP_SECONDS
    load = np.cumsum(np.bincount(first, share, LOAD_STEPS + 3) - np.bincount(last + 1, share, LOAD_STEPS + 3))
    busiest = np.maximum.reduceat(load, np.column_stack([first, last + 2]).ravel())[::2]
    prices = np.interp(busiest / max(fleet, 1), BUSY_SHARES, (0, PEAK_DELAY_PRICE))
    return np.rint(prices).astype(np.int64)
