"""A brief search may find nothing as good as the plan that it began with."""

from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import random_event
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NONE, SPACE, Solution
from wardflow_planner.problem.parking import parked_score
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options


@pytest.mark.parametrize("spaces", [0, 2])
@pytest.mark.parametrize("seed", [*range(8), 51, 56, 70, 96, 105, 121, 126])
def test_no_plan_is_later_than_a_valid_warm_start(seed, spaces):
    problem = replace(random_event(seed), spaces=np.array([(0, 0, NONE)] * spaces, SPACE), linger=0)
    warm = plan_routes(problem, Solution.empty(problem), Options(iterations=50), 0).solution
    for iterations in (0, 3):
        found = plan_routes(problem, warm, Options(iterations=iterations), 1).solution
        assert rules.faults(problem, found) == []
        assert parked_score(problem, found, last_plan=False)[:2] <= parked_score(problem, warm, last_plan=False)[:2]
