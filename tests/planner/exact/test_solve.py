from dataclasses import replace

import pytest

from tests.planner.problems import (
    every_routing,
    problem_of,
    random_day,
    random_event,
    random_event_with_steps,
    valid_plans,
)
from tests.planner.solving import fleet_of, proven_fleet
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options


def solve(problem, **options):
    solved = plan_routes(problem, Solution.empty(problem), Options(hindsight=True, **options), 0)
    assert rules.faults(problem, solved.solution) == []
    return solved


@pytest.mark.parametrize("draw", [random_day, random_event, random_event_with_steps])
@pytest.mark.parametrize("seed", range(25))
def test_exact_equals_the_best_of_all_plans(draw, seed, monkeypatch):
    problem = draw(seed, tasks=4)
    scored = [(rules.score(problem, plan), plan) for plan in valid_plans(problem, every_routing(problem))]
    scored = [(score, plan) for score, plan in scored if rules.empty_legs(problem, plan.routes).sum() < 10_000]
    worst = max(scored, key=lambda pair: pair[0])[1]
    monkeypatch.setattr(
        "wardflow_planner.exact.solve.solve_fast", lambda *_: worst
    )  # so that the MIP has to find the optimum itself
    solved = solve(problem, method="exact")
    assert rules.score(problem, solved.solution) == pytest.approx(min(score for score, _ in scored))
    assert solved.gap == 0


def test_tasks_that_take_no_time_still_need_an_agv_and_a_cart():
    problem = problem_of([(0, (0, 0, 0, 5, 5))] * 3)
    solved = solve(problem, method="exact", iterations=0)
    assert (rules.score(problem, solved.solution).cost, solved.gap) == (71_000, 0)


def test_a_model_too_large_to_solve_gives_a_plan_and_claims_nothing(monkeypatch):
    monkeypatch.setattr("wardflow_planner.exact.solve.MOST_ARCS", 3)
    assert solve(random_day(1), method="exact", iterations=10).gap == 1


def test_running_out_of_time_leaves_a_gap():
    assert 0 < solve(random_day(1, tasks=40), method="exact", budget=1e-4).gap <= 1


def test_a_day_without_tasks_is_proven():
    problem = problem_of([])
    assert solve(problem, method="exact").gap == 0


def test_a_fleet_too_small_is_as_little_late_as_can_be():
    """One AGV, three tasks due at 0: shortest first makes them 0, 10 and 30 s late."""
    problem = replace(problem_of([(0, (0, 0, duration, 0, 0)) for duration in (50, 20, 10)]), spare_agvs=1)
    solved = solve(problem, method="exact", iterations=0)
    assert (solved.solution.routes, solved.gap) == (((2, 1, 0),), 0)
    assert rules.score(problem, solved.solution).lateness == 40


@pytest.mark.parametrize("seed", range(60))
def test_fast_has_the_agvs_and_carts_that_exact_proves(seed):
    assert fleet_of(random_day(seed), iterations=2000) == proven_fleet(seed)
