"""The bundled synthetic hospital. Schedules are known that meet the expected bounds, so none can be higher."""

from dataclasses import replace

import numpy as np
import pytest

from tests.planner.solving import fleet_of
from wardflow import example
from wardflow.files import read_day, read_site
from wardflow_planner.bounds.lower_bounds import lower_bounds
from wardflow_planner.problem.build import whole_day_problem


def day(name):
    site = read_site(example.SITE)
    return whole_day_problem(site, read_day(example.SITE.with_name(f"{name}.csv"), site))


@pytest.mark.parametrize(
    ("name", "expected"),
    [("small-25", (2, 18, 89_700)), ("small-100", (5, 58, 259_300)), ("day-1", (16, 308, 1_463_500))],
)
def test_bounds(name, expected):
    bounds = lower_bounds(day(name))
    assert (bounds.agvs, sum(bounds.carts), bounds.cart_cost) == expected


def test_the_peak_alone_cannot_be_served_with_fewer_agvs():
    problem = day("small-100")
    bounds = lower_bounds(problem)
    tasks = problem.tasks[list(bounds.peak.tasks)]
    tasks["request"] = np.arange(len(tasks))
    alone = replace(problem, tasks=tasks, requests=problem.requests[: len(tasks)])
    assert fleet_of(alone, method="exact", iterations=100)[0] == bounds.agvs


def test_the_heuristics_have_the_fleet_that_exact_proves():
    problem = day("small-25")
    proven = fleet_of(problem, method="exact", iterations=0)
    assert fleet_of(problem) == proven
    assert fleet_of(problem, method="paper", iterations=10) == proven
