"""Requests that are bound to an AGV, and steps that need no cart, through every method."""

from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_event_with_steps, timed
from wardflow_planner.carts import optimize_carts
from wardflow_planner.problem import rules
from wardflow_planner.problem.handovers import hand_on_as_timed
from wardflow_planner.problem.model import AGV, NONE, Solution
from wardflow_planner.problem.warm_start import usable_part
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options

METHODS = [("fast", 2000), ("exact", 0), ("paper", 3)]


def solve(problem, method, iterations, warm=None, **options):
    options = Options(method=method, iterations=iterations, **options)
    solution = plan_routes(problem, warm or Solution.empty(problem), options, 0).solution
    assert rules.faults(problem, solution) == []
    return solution


def charge_and_task(**fields):
    """AGV 0 must charge from 0 to 300 where it stands. A task there is due by 100, and AGV 1 is 60 s away."""
    requests = [(NONE, (0, 0, 300, 0, 0)), (0, (0, 0, 50, 0, 100))]
    problem = problem_of(requests, travel=[[0, 60], [60, 0]], agvs=np.array([(0, 0), (1, 0)], AGV), **fields)
    problem.requests["agv"][0] = 0
    return problem


def test_the_rules_refuse_a_step_on_another_agv():
    problem = charge_and_task()
    assert rules.faults(problem, timed(problem, [[0], [1]])) == []
    assert rules.faults(problem, timed(problem, [[1], [0]])) == ["task 0 is not on its request's AGV"]


def test_a_step_neither_gives_nor_takes_a_cart():
    problem = problem_of([(NONE, (0, 0, 10, 0, 0)), (NONE, (0, 0, 10, 20, 20)), (0, (0, 0, 10, 40, 40))])
    for sources in ([NONE, 0, NONE], [NONE, NONE, 1]):
        assert "cannot take the cart" in rules.faults(problem, timed(problem, [[0, 1, 2]], sources))[0]
    plan = timed(problem, [[0, 1, 2]])
    assert rules.new_carts(problem, plan.cart_sources).tolist() == [1]
    assert hand_on_as_timed(problem, plan).cart_sources.tolist() == [NONE] * 3


def test_a_warm_start_loses_only_the_step_that_is_on_another_agv():
    problem = charge_and_task()
    assert usable_part(problem, timed(problem, [[], [1, 0]])).routes == ((), (1,))


@pytest.mark.parametrize(("method", "iterations"), METHODS)
@pytest.mark.parametrize("price", [0, 1000])
def test_a_task_gives_way_to_a_new_step_on_its_agv(method, iterations, price):
    problem = charge_and_task(prices=(price,))
    solution = solve(problem, method, iterations, timed(problem, [[1], []]))
    assert (solution.routes, solution.starts.tolist()) == (((0,), (1,)), [0, 60])
    assert rules.new_carts(problem, solution.cart_sources).tolist() == [1]


@pytest.mark.parametrize(("method", "iterations"), METHODS)
def test_binding_one_request_leaves_the_others_free_to_change_agv(method, iterations):
    # The second request's tasks overlap a charge on each AGV in turn.
    first, second = (0, 0, 100, 0, 0), (0, 0, 100, 200, 200)
    problem = problem_of([(NONE, first), (0, first, second), (NONE, second)], agvs=np.zeros(2, AGV))
    problem.requests["agv"] = [0, NONE, 1]
    assert solve(problem, method, iterations).routes == ((0, 2), (1, 3))


def test_a_request_bound_to_an_unknown_agv_is_refused():
    with pytest.raises(ValueError, match="bound to an AGV that the problem does not have"):
        solve(replace(charge_and_task(), agvs=np.zeros(0, AGV)), "fast", 10)


@pytest.mark.parametrize("seed", range(25))
def test_fast_scores_as_well_as_exact_proves(seed):
    problem = random_event_with_steps(seed, tasks=6)
    proven = rules.score(problem, solve(problem, "exact", 0, hindsight=True))
    assert rules.score(problem, solve(problem, "fast", 4000, hindsight=True)) == pytest.approx(proven)


@pytest.mark.parametrize("seed", range(12))
def test_paper_and_the_cart_mip_keep_the_rules(seed):
    problem = random_event_with_steps(seed)
    routed = solve(problem, "paper", 1, hindsight=bool(seed % 2))
    unlinked = timed(problem, routed.routes)
    linked = optimize_carts(problem, unlinked, seconds=None).solution
    assert rules.faults(problem, linked) == []
    assert rules.score(problem, linked) <= rules.score(problem, unlinked)


@pytest.mark.parametrize(("method", "iterations"), METHODS)
@pytest.mark.parametrize("prices", [(), (0, 1000)])
def test_a_problem_of_steps_alone_needs_no_cart(method, iterations, prices):
    problem = problem_of([(NONE, (0, 0, 0, 0, 0)), (NONE, (0, 0, 60, 5, 9))], prices=prices, agvs=np.zeros(2, AGV))
    problem.requests["agv"] = [1, 0]
    solution = optimize_carts(problem, solve(problem, method, iterations), seconds=None).solution
    assert (solution.routes, rules.score(problem, solution)) == (((1,), (0,)), (0, 0, 0))
