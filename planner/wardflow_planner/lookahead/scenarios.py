"""A forecast as scenarios, and the places at which they want AGVs."""

import math

import numpy as np

from wardflow_planner.lookahead.kernel.state import ORDER
from wardflow_planner.lookahead.parameters import HORIZON_SECONDS, MOST_SHIFTS, SHIFT_SECONDS, Tuning
from wardflow_planner.problem.model import Ints, Problem, Records


def scenarios(problem: Problem, tuning: Tuning) -> tuple[Records, Ints]:
    """The orders of one scenario after the other, and where each begins and ends. Every day has its turn at a shift."""
    rows, days = problem.forecast, problem.forecast_days
    reach = min(math.ceil((tuning.scenarios / days - 1) / 2), MOST_SHIFTS)
    shifts = np.array(sorted(range(-reach, reach + 1), key=abs)) * SHIFT_SECONDS
    turn, row = np.nonzero(
        (rows["release"] + shifts[:, None] > 0) & (rows["earliest"] + shifts[:, None] <= HORIZON_SECONDS)
    )
    scenario = turn * days + rows["day"][row]
    in_order = np.lexsort((rows["earliest"][row], scenario))
    rows, shift, orders = rows[row[in_order]], shifts[turn[in_order]], np.zeros(len(row), ORDER)
    for name in ("origin", "destination", "duration"):
        orders[name] = rows[name]
    for name in ("release", "earliest", "latest"):
        orders[name] = rows[name] + shift
    orders["weight"] = np.take(tuning.priority_weights, rows["priority"], mode="clip")
    orders["wait_price"] = 0.5 / np.maximum(rows["latest"] - rows["earliest"], tuning.least_window)
    return orders, np.searchsorted(scenario[in_order], np.arange(len(shifts) * days + 1))


def waiting_places(problem: Problem, orders: Records, tuning: Tuning) -> Ints:
    """The busiest origins, or where the site lists its parking places, the two of those that are nearest to each."""
    origins, counts = np.unique(orders["origin"], return_counts=True)
    busiest: Ints = origins[np.argsort(-counts, kind="stable")[: tuning.park_places]]
    if not len(problem.spaces):
        return busiest
    listed = np.unique(problem.spaces["place"]).astype(np.int64)
    return np.unique(listed[np.argsort(problem.travel[np.ix_(listed, busiest)], axis=0, kind="stable")[:2]])
