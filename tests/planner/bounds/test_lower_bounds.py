from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_day
from tests.planner.solving import fleet_of, proven_fleet
from wardflow_planner.bounds import dual_search
from wardflow_planner.bounds.heaviest_route import BusyPeriod, heaviest_route
from wardflow_planner.bounds.lower_bounds import LowerBounds, lower_bounds
from wardflow_planner.problem.model import NO_WAY


def test_a_day_without_tasks_needs_nothing():
    assert lower_bounds(problem_of([])) == LowerBounds(0, (0,), 0, None)


def test_the_peak_names_the_tasks_that_force_the_bound():
    """A task takes 100 s and the way back 50 s, so an AGV starts two from 1000 to 1200, and seven need four."""
    quiet, rush = (
        [(0, (0, 1, 100, 5000 * hour, 5000 * hour + 60)) for hour in (0, 1, 2)],
        [(0, (0, 1, 100, 1000, 1200))] * 7,
    )
    bounds = lower_bounds(problem_of(quiet + rush, travel=((0, 50), (50, 0))))
    assert bounds.agvs == 4
    assert (bounds.peak.start, bounds.peak.end, bounds.peak.tasks) == (1000, 1200, tuple(range(3, 10)))
    assert (bounds.carts, bounds.cart_cost) == ((4,), 4000)


def test_one_second_decides():
    def agvs(latest):
        return lower_bounds(problem_of([(0, (0, 1, 101, 0, latest))] * 6, travel=((0, 101), (52, 0)))).agvs

    assert (agvs(305), agvs(306)) == (3, 2)


def test_flat_demand_is_bounded_by_its_workload():
    """100 tasks of 250 s start within 8,820 s. An AGV can start 36 of them, though no two need overlap."""
    requests = [(0, (0, 0, 250, 80 * index, 80 * index + 900)) for index in range(100)]
    assert lower_bounds(problem_of(requests)).agvs == 3


def test_a_task_on_the_way_is_a_shortcut():
    """Place 1 to 3 takes 900 s directly, but 20 s by way of a wide-windowed task at 2: one AGV does it all."""
    travel = np.full((4, 4), 900)
    travel[0, 1] = travel[1, 2] = travel[2, 3] = 5
    requests = [(0, (1, 1, 10, 5, 5)), (0, (2, 2, 10, 0, 80_000)), (0, (3, 3, 10, 35, 35))]
    assert lower_bounds(problem_of(requests, travel=travel)).agvs == 1


def test_places_with_no_way_between_them_need_an_agv_each():
    travel = np.where(np.eye(4), 0, NO_WAY)
    travel[0] = travel[:, 0] = 0
    for duration in (0, 10):
        requests = [(0, (place, place, duration, 0, 5000)) for place in (1, 2, 3)]
        assert lower_bounds(problem_of(requests, travel=travel)).agvs == 3


def test_closing_time_counts():
    requests = [(0, (0, 0, 100, 0, 5000))] * 6
    assert [lower_bounds(problem_of(requests, closes=closes)).agvs for closes in (None, 300, 299)] == [1, 2, 3]


def test_carts_reused_in_the_same_place_only():
    requests = [(0, (0, 1, 10, start, start)) for start in (0, 500, 1000)] + [(0, (1, 0, 10, 700, 700))]
    problem = problem_of(requests, travel=((0, 10), (10, 0)))
    assert lower_bounds(problem).carts == (1,)
    assert lower_bounds(replace(problem, same_place=True)).carts == (2,)


def test_a_large_day_of_one_cart_type_is_matched(monkeypatch):
    """Each request can precede hundreds of others, and with fixed starts the bound is the most under way at once."""
    monkeypatch.setattr("wardflow_planner.bounds.lower_bounds.MOST_WORK", 0)
    random = np.random.default_rng(0)
    starts = random.integers(0, 70_000, 2000).tolist()
    problem = problem_of([(0, (0, 0, 200, start, start)) for start in starts])
    at_once = max(sum(start <= moment < start + 200 for start in starts) for moment in starts)
    assert lower_bounds(problem).carts == (at_once,)


def test_a_known_fleet_changes_nothing_but_the_time_taken():
    for seed in range(5):
        problem = random_day(seed, tasks=40)
        bounds = lower_bounds(problem)
        assert lower_bounds(problem, fleet=bounds.agvs) == bounds


def test_without_work_the_bound_is_weaker_but_there(monkeypatch):
    monkeypatch.setattr("wardflow_planner.bounds.lower_bounds.MOST_WORK", 0)
    requests = [(0, (0, 0, 100, 0, 0))] * 2 + [(0, (0, 0, 100, 1000, 1100))] * 8
    monkeypatch.setattr("wardflow_planner.bounds.lower_bounds.MOST_MATCHED_TASKS", 0)
    assert lower_bounds(problem_of(requests)).agvs == 2


@pytest.mark.parametrize("seed", range(30))
def test_the_heaviest_route_is_that_of_a_plain_search(seed):
    random = np.random.default_rng(seed)
    earliest = np.sort(random.integers(0, 40, 6))
    latest, duration = earliest + random.integers(0, 15, 6), random.integers(3, 12, 6)
    origin, destination, weights = random.integers(0, 3, 6), random.integers(0, 4, 6), random.integers(0, 9, 6)
    legs = random.integers(0, 9, (3, 4))

    def collect(now, place):
        starts = [max(earliest[task], 0 if place is None else now + legs[origin[task], place]) for task in range(6)]
        options = [
            weights[t] + collect(starts[t] + duration[t], destination[t])
            for t in range(6)
            if weights[t] and starts[t] <= latest[t]
        ]
        return max(options, default=0)

    ahead = np.zeros((latest.max() + 2, 4), np.int32)
    period = BusyPeriod(earliest, latest, duration, origin, destination, legs)
    assert heaviest_route(period, weights, ahead)[0] == collect(0, None)


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_exceeds_an_exact_optimum(seed, monkeypatch):
    problem = random_day(seed)
    fewest_agvs, _ = proven_fleet(seed)
    _, cheapest_carts = fleet_of(replace(problem, agv_cost=0, empty_second_cost=0), method="exact", iterations=0)
    for cells in (dual_search.MOST_CELLS, 100):
        monkeypatch.setattr(dual_search, "MOST_CELLS", cells)  # the second makes the clock coarse
        bounds = lower_bounds(problem)
        assert 1 <= bounds.agvs <= fewest_agvs
        assert bounds.cart_cost <= cheapest_carts
