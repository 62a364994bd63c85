import numpy as np
import pytest

from wardflow_planner.bounds.flow_weights import flow_weights
from wardflow_planner.bounds.heaviest_route import BusyPeriod
from wardflow_planner.problem.model import NO_WAY


def weights_of(trips, legs):
    origin, destination = np.array(trips).T
    times = np.zeros(len(trips), np.int64)
    return flow_weights(BusyPeriod(times, times, times + 100, origin, destination, np.array(legs)))


def test_only_the_direction_with_more_tasks_pays_for_the_way_back():
    """Of three tasks out and one back, two need an empty way back of 60 s. The one back spares such a way."""
    weights = weights_of([(0, 1)] * 3 + [(1, 0)], [[0, 60], [60, 0]])
    assert weights.tolist() == pytest.approx([160, 160, 160, 40], abs=3)


def test_places_with_no_way_between_them_get_usable_weights():
    weights = weights_of([(0, 0)] * 5 + [(1, 1), (2, 0), (2, 2)], [[0, 1, NO_WAY], [1, 0, 1], [NO_WAY, NO_WAY, 0]])
    assert np.isfinite(weights).all() and (weights >= 1).all()
