"""What the kernel keeps up to date as it goes equals what is worked out afresh."""

import os
from itertools import product

import numpy as np
import pytest

from tests.planner.problems import carried, random_day, random_event, random_event_with_steps
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.fleet_reduction import fit_fleet
from wardflow_planner.fast.kernel.graph.timing import time_whole_plan
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NONE, Solution


def searched(problem, seed, warm=None):
    searcher = Searcher(problem, load_plan(problem, warm or Solution.empty(problem), 7), seed)
    fit_fleet(searcher, Effort(300), 1.0)
    searcher.anneal(Effort(400), 1.0, 0.1, searcher.search.focus)
    return searcher


def carried_day(seed, tasks):
    return carried(random_day(seed, tasks), handling=seed % 2 * 20)


def carried_event(seed, tasks):
    return carried(random_event_with_steps(seed, tasks), handling=seed % 2 * 20)


@pytest.mark.parametrize(
    ("draw", "tasks"),
    [
        *product([random_day, random_event], [1, 9, 40]),
        *product([random_event_with_steps, carried_day, carried_event], [9, 40]),
    ],
)
def test_times_and_totals_equal_those_of_the_same_plan_loaded_afresh(draw, tasks):
    for seed in range(60):
        problem = draw(seed, tasks)
        searcher = searched(problem, seed)
        solution = read_solution(problem, searcher.plan)
        assert rules.faults(problem, solution) == [], seed
        assert draw not in (random_day, carried_day) or rules.score(problem, solution).lateness == 0, seed

        fresh = Searcher(problem, load_plan(problem, solution, 7), seed)
        rows = len(problem.tasks)
        for name in ("earliest", "latest"):
            assert np.array_equal(searcher.plan.nodes[name][:rows], fresh.plan.nodes[name][:rows]), (seed, name)
        assert searcher.score() == pytest.approx(fresh.score()), seed
        assert searcher.score()[:2] == rules.score(problem, solution)[:2], seed


@pytest.mark.parametrize("draw", [random_event, random_event_with_steps, carried_event])
def test_any_warm_start_is_mended(draw):
    for seed in range(60):
        problem, random = draw(seed, 20), np.random.default_rng(seed)
        routes = tuple(tuple(part.tolist()) for part in np.array_split(random.permutation(len(problem.tasks))[:15], 4))
        sources = random.integers(NONE, len(problem.requests) + 4, len(problem.requests))
        searcher = searched(problem, seed, Solution(routes, problem.tasks["earliest"], sources))
        assert rules.faults(problem, read_solution(problem, searcher.plan)) == [], seed


@pytest.mark.skipif(os.getenv("NUMBA_BOUNDSCHECK") != "1", reason="`make test-bounds` runs this")
def test_the_checked_build_raises_on_a_bad_index():
    problem = random_day(0)
    plan = load_plan(problem, Solution.empty(problem), 0)
    plan.nodes["prev"][0], plan.nodes["next"][1] = NONE, 10**9
    with pytest.raises(IndexError):
        time_whole_plan(plan)
