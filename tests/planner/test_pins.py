"""Pinned tasks keep their AGVs and their order, in every method."""

from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_event, timed
from tests.planner.test_steps import METHODS, solve
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import AGV, PIN, Solution


def two_pins(*others):
    """Pinned to AGV 0: a task far off and then one near by, though the other way round is half the travel."""
    requests = [(0, (1, 1, 10, 0, 900)), (0, (0, 0, 10, 0, 900)), *others]
    problem = problem_of(requests, travel=[[0, 60], [60, 0]], agvs=np.array([(0, 0), (1, 0)], AGV), returns=False)
    problem.requests["holds_cart"][:2] = 1
    return replace(problem, pins=np.array([(0, 0, 0), (1, 0, 0)], PIN))


def test_the_rules_name_a_broken_pin():
    problem = two_pins()
    assert rules.faults(problem, timed(problem, [[0, 1], []])) == []
    assert rules.faults(problem, timed(problem, [[1], [0]])) == ["task 0 is not on its request's AGV"]
    assert rules.faults(problem, timed(problem, [[1, 0], []])) == ["task 0 is out of its turn among the pinned tasks"]


@pytest.mark.parametrize(("method", "iterations"), METHODS)
@pytest.mark.parametrize("warm", [[[0, 1], []], [[1, 0], []], [[], []]])
def test_pins_hold_where_breaking_them_would_save_travel(method, iterations, warm):
    problem = two_pins()
    assert solve(problem, method, iterations, timed(problem, warm)).routes == ((0, 1), ())


@pytest.mark.parametrize(("method", "iterations"), METHODS)
def test_a_new_task_goes_between_pinned_ones_and_puts_one_off(method, iterations):
    problem = two_pins((0, (1, 0, 60, 100, 100)))
    problem.agvs["free"][1] = 1000
    solution = solve(problem, method, iterations, timed(problem, [[0, 1], []]))
    assert (solution.routes, solution.starts.tolist()) == (((0, 2, 1), ()), [60, 160, 100])


def pinned_event(seed, tasks):
    """An event in which the requests that hold a cart are pinned as a first, unsearched plan has them."""
    problem = replace(random_event(seed, tasks), one_agv=False, spare_agvs=0, agvs=np.zeros(3, AGV))
    problem.requests["agv"], problem.requests["holds_cart"][::2] = -1, 1
    plan, request = solve(problem, "fast", 0), problem.tasks["request"]
    pins = [
        (request[task], task - problem.first_tasks[request[task]], agv)
        for agv, route in enumerate(plan.routes)
        for task in route
        if problem.requests["holds_cart"][request[task]]
    ]
    return replace(problem, pins=np.array(pins, PIN), spare_agvs=[0, None][seed % 2]), plan


def test_any_pins_are_kept_from_their_plan_or_from_none():
    for seed in range(60):
        problem, plan = pinned_event(seed, 30)
        assert rules.score(problem, solve(problem, "fast", 300, plan))[:2] <= rules.score(problem, plan)[:2]
        solve(problem, "fast", 100, Solution.empty(problem))


@pytest.mark.parametrize("seed", range(10))
def test_fast_scores_as_well_as_exact_proves(seed):
    problem, plan = pinned_event(seed, 6)
    proven = rules.score(problem, solve(problem, "exact", 0, plan))
    assert rules.score(problem, solve(problem, "fast", 4000, plan)) == pytest.approx(proven)
