"""Whatever the building, a simulated day ends, and its trace keeps every rule."""

import random

import pytest

from tests.support.buildings import random_building, simulate
from tests.support.wards import random_day, random_incidents


@pytest.mark.parametrize("seed", range(40))
def test_a_random_day_in_a_random_building_keeps_every_rule(seed):
    draw = random.Random(seed)
    site = random_building(draw)
    requests = random_day(draw, site, draw.randint(1, 10))
    incidents = random_incidents(draw, requests, draw.choice([0, 0, 3]))
    rules = {"lock": draw.choice(["task", "task", "request"]), "one_agv": draw.random() < 0.2}
    result = simulate(site, requests, draw.randint(1, 4), incidents=incidents, seed=seed, iterations=30, **rules)
    summary = result.summary
    assert summary.broken_rules == summary.solve_failures == ()
    assert summary.flat or not summary.unfinished
    assert incidents or result.trace.refused_reports == ()
