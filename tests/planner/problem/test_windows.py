import numpy as np
import pytest

from tests.planner.problems import problem_of, random_day
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NONE
from wardflow_planner.problem.windows import along_graph, along_requests


@pytest.mark.parametrize("seed", range(20))
def test_without_routes_the_graph_narrows_windows_as_the_requests_do(seed):
    problem = random_day(seed)
    graph = rules.precedence(problem, (), np.full(len(problem.requests), NONE))
    latest = problem.tasks["latest"].astype(np.int64)
    assert np.array_equal(along_graph(graph, latest), along_requests(problem, graph.ready, latest))


def test_a_window_is_narrowed_through_tasks_that_take_no_time():
    problem = problem_of([(0, (0, 0, 0, 0, 10)), (0, (0, 0, 0, 0, 50)), (0, (0, 0, 0, 5, 90))])
    graph = rules.precedence(problem, [[2, 1, 0]], np.full(3, NONE))
    earliest, latest = along_graph(graph, problem.tasks["latest"].astype(np.int64))
    assert (earliest.tolist(), latest.tolist()) == ([5, 5, 5], [10, 10, 10])
