from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.planner.problems import problem_of, random_day, random_event
from wardflow_planner.paper.draft import Draft
from wardflow_planner.paper.insertion import insert
from wardflow_planner.paper.removal import (
    REMOVALS,
    random_removal,
    related_removal,
    time_oriented_removal,
    worst_removal,
)
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NONE, Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options


def solve(problem, seed=0, **options):
    options = Options(method="paper", **{"iterations": 3, **options})
    solution = plan_routes(problem, Solution.empty(problem), options, seed).solution
    assert rules.faults(problem, solution) == []
    return solution


def inserted(draft, request, may_open=True):
    return insert(draft, request, may_open=may_open, noise=lambda: 0)


def split_day(**fields):
    """AGV 0 is busy from 0 to 100 and AGV 1 from 100 to 200; the last request needs 0 to 50 and 150 to 200."""
    requests = [(0, (0, 0, 100, 0, 0)), (0, (0, 0, 100, 100, 100)), (0, (0, 0, 50, 0, 0), (0, 0, 50, 150, 150))]
    return problem_of(requests, **fields)


def test_insertion_spreads_a_request_over_two_agvs():
    assert inserted(Draft.of(split_day(), [[0], [1]]), 2).routes == ((0, 3), (2, 1))


def test_insertion_keeps_a_request_on_one_agv_if_it_must():
    draft = Draft.of(split_day(one_agv=True), [[0], [1]])
    assert inserted(draft, 2).routes == ((0,), (1,), (2, 3))
    assert inserted(draft, 2, may_open=False).left_out == (2,)


@pytest.mark.parametrize("seed", range(25))
def test_insertion_finds_the_cheapest_places(seed):
    day = random_day(seed)
    problem = replace(day, one_agv=False, closes=None, travel=np.minimum(day.travel, 20) // 20 * 20)
    draft = Draft.of(problem, [])
    for request in range(1, len(problem.requests)):
        draft = inserted(draft, request)
    options = [[*map(list, draft.routes), []]]
    for task in range(problem.last_tasks[0] + 1):
        options = [
            [[*route[:gap], task, *route[gap:]] if index == chosen else route for index, route in enumerate(routes)]
            for routes in options
            for chosen in range(len(routes))
            for gap in range(len(routes[chosen]) + 1)
        ]
    cheapest = min(option.cost for routes in options if (option := Draft.of(problem, routes)))
    assert inserted(draft, 0).cost == cheapest


def test_removals_take_distinct_routed_requests_and_favour_their_own_kind():
    far = [(0, (int(index == 7), int(index == 7), 10, 1000 * index, 1000 * index + 500)) for index in range(1, 21)]
    draft = Draft.of(problem_of(far, travel=((0, 300), (300, 0))), [range(20)])
    routed, random = np.arange(20), np.random.default_rng(0)
    for removal in REMOVALS:
        assert len(set(removal(draft, routed[5:], 6, random)) & set(range(5, 20))) == 6
    assert sum(worst_removal(draft, routed, 1, random) == [6] for _ in range(100)) > 25
    spread = {removal: np.mean([np.ptp(removal(draft, routed, 2, random)) for _ in range(300)]) for removal in REMOVALS}
    assert max(spread[time_oriented_removal], spread[related_removal]) < 0.7 * spread[random_removal]


@pytest.mark.parametrize(("seed", "hindsight"), list(product(range(8), [False, True])))
def test_a_day_is_planned_on_time_by_the_published_steps_alone(seed, hindsight, monkeypatch):
    monkeypatch.setattr("wardflow_planner.paper.solve.solve_fast", None)
    problem = random_day(seed)
    assert rules.score(problem, solve(problem, hindsight=hindsight)).lateness == 0


@pytest.mark.parametrize("seed", range(30))
def test_any_event_gets_a_valid_plan(seed):
    problem = random_event(seed)
    assert sum(map(len, solve(problem, hindsight=seed % 3 == 0).routes)) == len(problem.tasks)


def test_carts_come_second_and_are_re_timed():
    """Two AGVs are needed at 0. One then holds a cart until 100; the other is free at 10 and waits for that cart."""
    requests = [(0, (0, 0, 100, 0, 0)), (1, (0, 0, 10, 0, 0)), (0, (0, 0, 10, 50, 100)), (1, (0, 0, 50, 100, 100))]
    solution = solve(problem_of(requests, prices=(1000, 1000)))
    assert solution.cart_sources.tolist() == [NONE, NONE, 0, 1]
    assert solution.starts[2] == 100


def test_the_same_seed_gives_the_same_plan():
    problem = random_day(3, tasks=20)
    first, again = solve(problem, seed=5), solve(problem, seed=5)
    assert (first.routes, first.cart_sources.tolist()) == (again.routes, again.cart_sources.tolist())


def test_a_budget_too_short_for_one_insertion_still_gives_a_plan():
    problem = random_day(3, tasks=20)
    assert rules.score(problem, solve(problem, budget=1e-4, iterations=None)).lateness == 0
