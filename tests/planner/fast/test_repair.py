from dataclasses import replace

import numpy as np
import pytest

from tests.planner.problems import problem_of, timed
from wardflow_planner.fast.conversion import load_plan
from wardflow_planner.fast.repair import repair
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem.model import AGV
from wardflow_schemas.options import Options


def repaired(fleet, seed=0):
    """Each AGV has five tasks on time. The first AGV is held up, and the last one has time for its work."""
    requests = [(0, (0, 0, 100, 200 * turn, 200 * turn + 50)) for _ in range(fleet - 1) for turn in range(5)]
    problem = replace(problem_of(requests, prices=(0,)), agvs=np.zeros(fleet, AGV), spare_agvs=0)
    problem.agvs["free"][0] = 300
    warm = timed(problem, [*(range(5 * agv, 5 * agv + 5) for agv in range(fleet - 1)), []])
    compile_kernel()
    searcher = Searcher(problem, load_plan(problem, warm, 0), seed)
    assert searcher.is_late
    repair(searcher, Options())
    return searcher


@pytest.mark.parametrize("fleet", [32, 128])
def test_a_large_fleet_is_repaired_in_no_more_iterations_than_a_small_one(fleet):
    small, large = repaired(16), repaired(fleet)
    assert not small.is_late and not large.is_late
    assert large.search.status["iteration"] <= small.search.status["iteration"]


def test_the_one_agv_with_time_is_found_in_a_large_fleet_whatever_the_seed():
    assert not any(repaired(128, seed).is_late for seed in range(30))
