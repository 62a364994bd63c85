"""The price of putting work off, when more work is still to come.

A plan that only saves travel uses up every window, and a request that then arrives at a peak needs a new AGV.
"""

import numpy as np

from wardflow_planner.problem.model import Ints, Problem

STEP_SECONDS = 300
STEPS = 4 * 288  # later work is priced once it has come nearer
BUSY = (0.5, 0.8)  # the shares of the fleet that is carrying, between which the price rises from nothing to all
PEAK_PRICE = 8  # in hundredths of an empty second, for each second that a task waits
GIVEN_FLEET_PRICE = 15


def delay_prices(problem: Problem, fleet: int) -> Ints:
    """Tasks whose windows reach into a busy time are worth doing early. Under a given fleet, all are."""
    tasks = problem.tasks
    if problem.keep_slack:
        return np.full(len(tasks), GIVEN_FLEET_PRICE)
    first = np.clip(tasks["earliest"] // STEP_SECONDS, 0, STEPS)
    last = np.clip(tasks["latest"] // STEP_SECONDS, first, STEPS)
    share = tasks["duration"] / (last - first + 1) / STEP_SECONDS
    load = np.cumsum(np.bincount(first, share, STEPS + 3) - np.bincount(last + 1, share, STEPS + 3))
    busiest = np.maximum.reduceat(load, np.column_stack([first, last + 2]).ravel())[::2]
    prices = np.interp(busiest / max(fleet, 1), BUSY, (0, PEAK_PRICE))
    return np.rint(prices).astype(np.int64)
