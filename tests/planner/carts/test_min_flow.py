from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_event, timed, valid_plans
from wardflow_planner.carts import min_flow, optimize_carts, scope
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import CART, NONE

APART = ((0, 30), (30, 0))


def improved(problem, solution):
    result = optimize_carts(problem, solution, seconds=None)
    assert rules.faults(problem, result.solution) == []
    assert result.solution.routes == solution.routes
    return result


def two_requests(latest, **fields):
    """The first cart is free at place 1 at 100 and can be at place 0 at 130; the second request wants one from 60."""
    return problem_of([(0, (0, 1, 100, 0, 0)), (0, (0, 1, 100, 60, latest))], travel=APART, **fields)


def test_a_later_start_saves_a_cart():
    problem = two_requests(latest=130)
    before = timed(problem, [[0], [1]])
    result = improved(problem, before)
    assert before.starts.tolist() == [0, 60]
    assert result.solution.starts.tolist() == [0, 130]
    assert result.solution.cart_sources.tolist() == [NONE, 0]
    assert rules.score(problem, result.solution).cost == rules.score(problem, before).cost - 1000
    assert result.gap == 0


@pytest.mark.parametrize(
    "problem",
    [
        two_requests(latest=129),
        two_requests(latest=900, same_place=True),
        two_requests(latest=900, closes=259),  # 130 + 100 + 30 is back at 260
        two_requests(latest=900, prices=(0,)),
    ],
    ids=["window", "same place", "closing time", "free carts"],
)
def test_nothing_moves_and_no_model_is_built_where_nothing_can_be_saved(problem, monkeypatch):
    monkeypatch.setattr(min_flow, "Program", None)
    before = timed(problem, [[0], [1]])
    assert improved(problem, before).solution is before


def test_the_next_task_of_the_route_limits_the_wait():
    def saved(next_latest):
        requests = [(0, (0, 1, 100, 0, 0)), (0, (0, 1, 100, 60, 900)), (1, (1, 0, 50, 0, next_latest))]
        problem = problem_of(requests, travel=APART, prices=(1000, 1000))
        return improved(problem, timed(problem, [[0], [1, 2]])).solution.cart_sources[1] != NONE

    assert saved(230)
    assert not saved(229)


def test_the_dearer_cart_is_saved_when_only_one_can_be():
    """Each AGV starts a long request, then does a short one whose cart the other AGV's long request could use.

    Both handovers together would have the AGVs wait on each other.
    """
    short, long = [(0, 0, 100, 0, 150)], [(0, 0, 1, 0, 150), (0, 0, 1, 900, 900)]
    requests, routes = [(0, *short), (1, *short), (1, *long), (0, *long)], [[2, 0, 3], [4, 1, 5]]
    saves_type = [NONE, NONE, NONE, 0], [NONE, NONE, 1, NONE]
    for dear, prices in enumerate([(5000, 1000), (1000, 5000)]):
        problem = problem_of(requests, prices=prices)
        result = improved(problem, timed(problem, routes, saves_type[1 - dear]))
        assert result.solution.cart_sources.tolist() == saves_type[dear]


def test_a_paid_cart_is_waited_for():
    problem = problem_of([(0, (0, 1, 100, 0, 80))], travel=APART, carts=np.array([(0, 1, 50)], CART))
    result = improved(problem, timed(problem, [[0]])).solution
    assert (result.cart_sources.tolist(), result.starts.tolist()) == ([1], [80])


def test_a_late_task_gets_no_later():
    problem = two_requests(latest=10)
    before = timed(problem, [[0], [1]])
    assert improved(problem, before).solution.starts.tolist() == [0, 60]


def test_no_time_leaves_the_plan_and_claims_no_proof():
    problem = two_requests(latest=130)
    before = timed(problem, [[0], [1]])
    result = optimize_carts(problem, before, seconds=0)
    assert result.solution is before
    assert result.gap is None


def random_routes(problem, seed):
    random = np.random.default_rng(seed)
    routes = [[] for _ in range(len(problem.agvs) + 3)]
    for task in np.argsort(timed(problem, []).starts, kind="stable").tolist():
        routes[random.integers(len(routes))].append(task)
    return routes


def open_event(seed, tasks):
    problem = replace(random_event(seed, tasks), spare_agvs=None, one_agv=False)
    problem.requests["agv"] = NONE
    problem.cart_types["cost"][2] = 300
    return problem


@pytest.mark.parametrize("seed", range(60))
def test_the_model_finds_the_best_links_for_the_routes(seed):
    problem = open_event(seed, 8)
    before = timed(problem, random_routes(problem, seed))
    allowed = np.maximum(problem.tasks["latest"], before.starts)
    lateness = rules.score(problem, before).lateness
    plans = [plan for plan in valid_plans(problem, [before.routes]) if (plan.starts <= allowed).all()]
    best = min(score for plan in plans if (score := rules.score(problem, plan)).lateness <= lateness)
    result = improved(problem, before)
    assert rules.score(problem, result.solution) == pytest.approx(best)
    assert result.gap == 0


def test_a_capped_model_still_saves_carts_and_never_harms(monkeypatch):
    monkeypatch.setattr(scope, "MAX_LINKS", 6)
    monkeypatch.setattr(scope, "MAX_MOVING_TASKS", 10)
    saved = 0
    for seed in range(20):
        problem = open_event(seed, 30)
        before = timed(problem, random_routes(problem, seed))
        after = improved(problem, before).solution
        assert rules.score(problem, after) <= rules.score(problem, before)
        assert (after.starts <= np.maximum(problem.tasks["latest"], before.starts)).all()
        saved += rules.score(problem, after).cost < rules.score(problem, before).cost
    assert saved >= 15
