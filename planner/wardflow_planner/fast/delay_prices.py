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

URGENCY_SPREAD = 3  # the most that a window's width may raise or lower the price by; by trial


def delay_prices(problem: Problem, fleet: int) -> Ints:
    """Tasks whose windows reach into a busy time are worth doing early. Under a given fleet, all are."""
    tasks = problem.tasks
    if problem.keep_slack:
        return _by_urgency(problem)
    first = np.clip(tasks["earliest"] // LOAD_STEP_SECONDS, 0, LOAD_STEPS)
    last = np.clip(tasks["latest"] // LOAD_STEP_SECONDS, first, LOAD_STEPS)
    share = np.where(problem.is_carry, 0, tasks["duration"]) / (last - first + 1) / LOAD_STEP_SECONDS
    load = np.cumsum(np.bincount(first, share, LOAD_STEPS + 3) - np.bincount(last + 1, share, LOAD_STEPS + 3))
    busiest = np.maximum.reduceat(load, np.column_stack([first, last + 2]).ravel())[::2]
    prices = np.interp(busiest / max(fleet, 1), BUSY_SHARES, (0, PEAK_DELAY_PRICE))
    return np.rint(prices).astype(np.int64)


def _by_urgency(problem: Problem) -> Ints:
    """A wait uses up more of a narrow window than of a wide one, so the task with the wide one is kept to give way.

    The problem does not say how wide a window was that has opened already, so that counts as a usual one.
    """
    tasks, prices = problem.tasks, np.full(len(problem.tasks), GIVEN_FLEET_DELAY_PRICE)
    ahead = (tasks["earliest"] > 0) & ~problem.is_carry
    if ahead.any():
        widths = np.maximum(tasks["latest"] - tasks["earliest"], 1)[ahead]
        prices[ahead] = np.rint(prices[ahead] * np.clip(np.median(widths) / widths, 1 / URGENCY_SPREAD, URGENCY_SPREAD))
    return prices
