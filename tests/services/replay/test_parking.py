"""`[parking]` and `linger_seconds` in a replay and a plan."""

import pytest
from msgspec.structs import replace

from tests.services.replay.test_random_days import broken_rules, random_case
from tests.support.wards import corridor, random_incidents, request, verdict, with_parking
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day


def moves_of(outcome):
    return [(move.agv, move.destination, move.depart, move.start) for move in outcome.moves]


def test_an_agv_lingers_as_long_as_it_may_and_its_next_leg_is_timed_from_its_space():
    site = with_parking(corridor(), {"D": 1}, linger=30)
    requests = [request("R1", ("A", "B", 100, 100)), request("R2", ("B", "C", 1000, 1000))]
    outcome = run_day(site, requests, Options(iterations=30))
    # R1 ends at 180 and R2 at 1080. D is 120 s from B and 60 s from C.
    assert moves_of(outcome) == [("AGV-1", "D", 210, 330), ("AGV-1", "D", 1110, 1170)]
    assert [(row.depart, row.start) for row in outcome.schedule] == [(40, 100), (880, 1000)]
    assert verdict(site, requests, Options(), outcome).empty_travel_seconds == 60 + 120 + 120 + 60 + 240


def test_a_plan_sends_an_agv_home_and_not_to_park_after_its_last_task():
    site = with_parking(corridor(), {"D": 1}, linger=30)
    assert not run_day(site, [request("R1", ("A", "B", 100, 100))], Options(iterations=30, hindsight=True)).moves


def test_a_full_place_sends_the_next_agv_further():
    site = with_parking(corridor(), {"C": 1, "D": 1}, linger=0)
    requests = [request("R1", ("A", "B", 100, 100)), request("R2", ("A", "B", 110, 110))]
    outcome = run_day(site, requests, Options(iterations=30))
    assert [move[1:] for move in moves_of(outcome)] == [("C", 180, 240), ("D", 190, 310)]


def test_without_a_limit_on_lingering_nobody_need_park():
    site = with_parking(corridor(), {"D": 1}, linger=None)
    assert not run_day(site, [request("R1", ("A", "B", 100, 100))], Options(iterations=30)).moves


@pytest.mark.parametrize("hindsight", [False, True])
def test_a_gap_too_long_to_linger_in_and_too_short_to_park_in_takes_another_agv(hindsight):
    requests = [request("R1", ("B", "D", 200, 200)), request("R2", ("D", "C", 440, 440))]  # 100 s apart
    options = Options(iterations=30, hindsight=hindsight)
    for linger, agvs in ((100, 1), (99, 2)):
        site = with_parking(corridor(), {"A": 2}, linger=linger)
        found = verdict(site, requests, options, run_day(site, requests, options))
        assert (found.agvs, found.broken) == (agvs, ())


@pytest.mark.parametrize("seed", range(2, 42))
def test_random_days_break_no_rule_of_parking(seed):
    draw, site, requests, options = random_case(seed, given=seed % 2)
    spaces = {place: draw.randint(1, 2) for place in draw.sample(site.places, 2)}
    site = with_parking(site, spaces, linger=draw.choice([None, 0, 20, 20, 200]))
    incidents = random_incidents(draw, requests, 6) if seed % 4 > 1 else []
    # One AGV for a whole request may have a gap in which it can neither linger nor park, and must then be late.
    options = replace(
        options, one_agv=options.one_agv and bool(options.agvs), method="paper" if seed % 20 == 0 else "fast"
    )
    assert broken_rules(site, requests, options, run_day(site, requests, options, incidents=incidents)) == []
