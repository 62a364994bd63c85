"""The long search for a smaller fleet."""

from itertools import pairwise

import numpy as np
import pytest

from tests.planner.problems import problem_of, timed
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.fleet_reduction import press_fleet
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem import rules


def pressed(problem, routes):
    searcher = Searcher(problem, load_plan(problem, timed(problem, routes), 0), 0)
    press_fleet(searcher)
    solution = read_solution(problem, searcher.plan)
    assert rules.faults(problem, solution) == []
    return solution


@pytest.mark.parametrize("seed", range(3))
def test_an_agv_for_each_task_is_pressed_down_to_the_three_that_the_day_was_cut_from(seed):
    random, tasks = np.random.default_rng(seed), []
    for _ in range(3):
        cuts = [0, *sorted(random.choice(np.arange(100, 3000, 100), 7, replace=False).tolist()), 3000]
        tasks += [(0, 0, end - start, max(start - 100, 0), start) for start, end in pairwise(cuts)]
    problem = problem_of([(0, task) for task in tasks])
    solution = pressed(problem, [[task] for task in range(len(tasks))])
    assert rules.opened_agvs(problem, solution.routes) == 3
    assert (solution.starts <= problem.tasks["latest"]).all()


def test_a_fleet_that_cannot_shrink_keeps_its_routes():
    # Whole requests need three AGVs here, though never do three tasks overlap.
    first, second, third = (0, 0, 100, 0, 0), (0, 0, 100, 200, 200), (0, 0, 100, 400, 400)
    problem = problem_of([(0, first, second), (0, second, third), (0, first, third)], one_agv=True)
    assert pressed(problem, [[0, 1], [2, 3], [4, 5]]).routes == ((0, 1), (2, 3), (4, 5))
