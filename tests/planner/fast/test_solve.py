"""Cases small enough to reason out. A task is (origin, destination, duration, earliest, latest)."""

import os
from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_day, timed
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import AGV, CART_TYPE, NONE, Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options


def solve(problem, warm=None, iterations=2000, seed=0, **options):
    options = Options(iterations=iterations, **options)
    solution = plan_routes(problem, warm or Solution.empty(problem), options, seed).solution
    assert rules.faults(problem, solution) == []
    return solution


def carts(problem, solution):
    return rules.new_carts(problem, solution.cart_sources).sum()


def test_tasks_of_one_request_go_to_different_agvs_when_that_saves_one():
    # Each request overlaps with each other, so whole requests need three AGVs; never do three tasks overlap.
    first, second, third = (0, 0, 100, 0, 0), (0, 0, 100, 200, 200), (0, 0, 100, 400, 400)
    problem = problem_of([(0, first, second), (0, second, third), (0, first, third)])
    assert len(solve(problem).routes) == 2
    assert len(solve(replace(problem, one_agv=True)).routes) == 3


def test_a_request_waits_for_a_cart_rather_than_buy_one():
    # The second request could start at 0 on the idle AGV, but at 100 it can have the first one's cart.
    problem = problem_of([(0, (0, 0, 100, 0, 0)), (0, (0, 0, 100, 0, 150))], agvs=np.zeros(2, AGV))
    solution = solve(problem)
    assert (carts(problem, solution), solution.starts.tolist()) == (1, [0, 100])


@pytest.mark.parametrize(("same_place", "needed"), [(False, 1), (True, 2)])
def test_a_cart_is_reused_elsewhere_only_where_the_site_allows(same_place, needed):
    requests = [(0, (0, 1, 60, 0, 0)), (0, (0, 1, 60, 500, 500))]
    problem = problem_of(requests, travel=[[0, 60], [60, 0]], same_place=same_place)
    assert carts(problem, solve(problem)) == needed


def test_a_free_cart_costs_no_travel_and_no_time():
    requests = [(0, (0, 0, 100, 0, 0)), (0, (0, 0, 100, 0, 150)), (0, (0, 0, 100, 900, 900))]
    problem = problem_of(requests, prices=(0,), agvs=np.zeros(2, AGV))
    solution = solve(problem, timed(problem, [[0, 2], [1]]), iterations=0)
    assert (solution.starts.tolist(), carts(problem, solution)) == ([0, 0, 900], 2)


def test_a_warm_start_with_no_slack_is_taken_as_it_stands():
    requests = [(0, (0, 1, 60, 0, 0)), (0, (1, 0, 60, 60, 60)), (0, (0, 1, 60, 120, 120))]
    problem = problem_of(requests, travel=[[0, 60], [60, 0]], closes=240)
    warm = timed(problem, [[0, 1, 2]], [NONE, 0, 1])
    solution = solve(problem, warm, iterations=0)
    assert (solution.routes, solution.cart_sources.tolist()) == (warm.routes, [NONE, 0, 1])
    assert rules.score(problem, solution).lateness == 0


def test_a_stop_that_is_the_only_quick_way_stays_in_its_route():
    # From 0 to 2 takes 900 s, or 120 s through 1. The other AGV stands at 1 and would save the first leg.
    travel = [[0, 60, 900], [60, 0, 60], [60, 900, 0]]
    agvs = np.array([(0, 0), (1, 100)], AGV)
    problem = problem_of([(0, (1, 1, 0, 0, 500)), (0, (2, 2, 0, 0, 130))], travel=travel, agvs=agvs, prices=(0,))
    solution = solve(problem, timed(problem, [[0, 1], []]))
    assert solution.routes == ((0, 1), ())


def test_with_too_few_agvs_the_lowest_priority_is_late():
    problem = problem_of([(0, (0, 0, 100, 0, 0))] * 3, agvs=np.zeros(1, AGV), spare_agvs=0, prices=(0,))
    problem.requests["priority"] = [0, 3, 1]
    assert solve(problem).starts.tolist() == [200, 0, 100]


def test_with_too_few_carts_requests_wait_their_turn():
    problem = problem_of([(0, (0, 0, 100, 0, 0), (0, 0, 100, 100, 100))] * 4)
    problem = replace(problem, cart_types=np.array([(1000, 2)], CART_TYPE))
    solution = solve(problem)
    assert carts(problem, solution) == 2
    assert sorted(solution.starts[::2].tolist()) == [0, 0, 200, 200]


@pytest.mark.parametrize(("change_price", "agv"), [(30, 0), (10, 1)])
def test_a_task_changes_agv_only_for_more_than_the_price_of_a_change(change_price, agv):
    # The second AGV is 20 s nearer.
    agvs = np.array([(1, 0), (0, 0)], AGV)
    problem = problem_of([(0, (0, 0, 50, 100, 200))], travel=[[0, 20], [20, 0]], agvs=agvs, returns=False)
    problem.tasks["change_price"] = change_price
    assert solve(problem, timed(problem, [[0], []])).routes[agv] == (0,)


def test_a_whole_day_is_the_same_on_any_number_of_cores(monkeypatch):
    problem, results = random_day(3, tasks=60), []
    for cores in (1, 2, 16):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _, cores=cores: range(cores), raising=False)
        solution = solve(problem, hindsight=True)
        results.append((solution.routes, solution.cart_sources.tolist()))
    assert results[0] == results[1] == results[2]


def test_tasks_of_no_length_are_placed_in_the_order_of_their_cart():
    windows = [
        [(0, -197)],
        [(0, 1445), (145, 745)],
        [(0, 1556), (0, 1656), (0, 456)],
        [(0, 1672), (372, 432)],
        [(105, 705), (205, 205)],
    ]
    requests = [(0, *((0, 0, 0, *window) for window in each)) for each in windows]
    problem = problem_of(requests, agvs=np.zeros(1, AGV), spare_agvs=0)
    problem.requests["priority"] = 0, 3, 3, 0, 1
    warm = replace(Solution.empty(problem), cart_sources=np.array([NONE, 4, 0, 1, 2]))
    assert len(solve(problem, warm, iterations=0).routes[0]) == 10
