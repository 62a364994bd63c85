"""Parking and looking ahead in the simulated building."""

import random
from itertools import pairwise

import pytest

from tests.support.buildings import random_building, simulate, tower
from tests.support.wards import on_demand, random_day, request, with_parking
from wardflow_schemas.history import past_day

SLACK_SECONDS = 2  # the services work in whole seconds


def test_the_last_agv_is_parked_before_the_day_ends():
    site = with_parking(tower(), {"Store": 1}, linger=20)
    result = simulate(site, [request("R1", ("Store", "Ward", 100, 100))], 1)
    assert [(move.destination, move.depart) for move in result.moves] == [("Store", result.schedule[0].end + 20)]


def test_a_history_brings_an_agv_upstairs_in_time_whether_or_not_the_order_comes():
    site, day = tower(), [on_demand("rush", "Ward", "Store", 2000, 120)]
    history = (past_day(day, site),) * 2
    assert simulate(site, day, 1).schedule[0].start >= 2100
    came, did_not = (simulate(site, requests, 1, history=history) for requests in (day, []))
    assert came.schedule[0].start == 2000
    assert came.moves[0] == did_not.moves[0] and came.moves[0].destination == "Ward"


@pytest.mark.parametrize("seed", range(24))
def test_no_idle_agv_stands_in_the_way_for_longer_than_it_may(seed):
    draw = random.Random(seed)
    site, linger = random_building(draw), draw.choice([0, 30])
    site = with_parking(site, {place: draw.randint(1, 2) for place in draw.sample(site.places, 2)}, linger=linger)
    history = (past_day(random_day(draw, site, 10), site),) if seed % 2 else None
    result = simulate(site, random_day(draw, site, 8), draw.randint(1, 3), seed=seed, iterations=30, history=history)
    assert result.summary.broken_rules == result.summary.solve_failures == result.trace.refused_reports == ()
    for agv in result.trace.agvs:
        in_lift_queues = [wait for wait in result.trace.waits if wait.agv == agv and wait.cause == "lift"]
        departures = [row.depart for row in (*result.schedule, *result.moves) if row.agv == agv]
        for done, following in pairwise(row for row in result.trace.rows if row.agv == agv):
            if done.activity == "dropoff" and done.destination not in (site.depot, *site.parking):
                sent = [time for time in (*departures, *(w.start for w in in_lift_queues)) if time >= int(done.end)]
                assert min([following.start, *sent]) - done.end <= linger + SLACK_SECONDS, (done, following)
