"""A replay with a history."""

import random

import pytest
from msgspec.structs import replace

from tests.services.replay.test_random_days import broken_rules, random_case
from tests.support.wards import corridor, on_demand, random_day, random_incidents, request, verdict, with_parking
from wardflow_schemas.history import past_day
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_services.replay import run_day

ONE_AGV = Options(iterations=30, agvs=1)
# The depot is 240 s from D, so only an AGV that is nearer can be on time.
RUSH = [on_demand("first", "A", "Depot", 100, 600), on_demand("rush", "D", "C", 2000, 250)]


def history_of(site, *days):
    return tuple(past_day(day, site) for day in days)


def parks(outcome):
    return [move.destination for move in outcome.moves]


def test_an_idle_agv_waits_where_the_next_order_will_come():
    site = corridor()
    blind, ahead = (run_day(site, RUSH, ONE_AGV, history=each) for each in (None, history_of(site, RUSH)))
    assert (blind.schedule[-1].start, parks(blind)) == (2240, [])
    assert (ahead.schedule[-1].start, parks(ahead)) == (2000, ["D"])
    assert verdict(site, RUSH, ONE_AGV, ahead).broken == ()


def test_an_agv_stays_where_it_is_if_the_drive_would_gain_little():
    site, leisurely = corridor(), [RUSH[0], on_demand("later", "D", "C", 2000, 7200)]
    assert parks(run_day(site, leisurely, ONE_AGV, history=history_of(site, leisurely))) == []


def test_an_agv_is_sent_only_to_a_listed_place():
    site = with_parking(corridor(), {"C": 1}, linger=None)
    outcome = run_day(site, RUSH, ONE_AGV, history=history_of(site, RUSH))
    assert (outcome.schedule[-1].start, parks(outcome)) == (2060, ["C"])


def test_the_history_is_never_served_and_opens_no_agv():
    site = corridor()
    outcome = run_day(site, [], Options(iterations=30), history=history_of(site, RUSH))
    assert outcome.schedule == outcome.moves == ()


def test_the_agv_that_is_wanted_elsewhere_is_kept_free():
    site = with_parking(corridor(), {"Depot": 2}, linger=None)
    opening = [request("left", ("A", "A", 100, 100)), request("right", ("D", "D", 240, 240))]
    day = [*opening, on_demand("either", "C", "Depot", 1000, 900), on_demand("rush", "D", "C", 1100, 250)]
    options, past = Options(iterations=30, agvs=2), [day[-1:]] * 3

    def rush_starts(history):
        return next(row.start for row in run_day(site, day, options, history=history).schedule if row.request == "rush")

    assert rush_starts(history_of(site, *past)) == 1100 < rush_starts(None)


def test_a_task_keeps_its_slack_when_orders_are_expected_to_queue():
    # The roomy task first would save 240 s of travel, but leave the tight one 20 s to spare.
    site = corridor(linen=CartType(cost=0))
    queue = [on_demand(f"P{number}", "D", "Depot", 2500, 900) for number in range(4)]
    day = [on_demand("roomy", "A", "D", 100, 3000), on_demand("tight", "C", "D", 100, 340)]

    def first(history):
        return min(run_day(site, day, ONE_AGV, history=history).schedule, key=lambda row: row.start).request

    assert (first(None), first(history_of(site, queue))) == ("roomy", "tight")


def case_with_history(seed):
    draw, site, requests, options = random_case(seed, given=seed % 3)
    if seed % 4 == 0:
        spaces = {place: draw.randint(1, 2) for place in draw.sample(site.places, 2)}
        site, options = with_parking(site, spaces, linger=draw.choice([None, 20])), replace(options, one_agv=False)
    history = history_of(site, *(random_day(draw, site, 12) for _ in range(3)))
    return draw, site, requests, replace(options, hindsight=False), history


@pytest.mark.parametrize("seed", range(2, 50))
def test_chains_carts_priorities_and_incidents_break_no_rule(seed):
    draw, site, requests, options, history = case_with_history(seed)
    incidents = random_incidents(draw, requests, 6) if seed % 2 else []
    outcome = run_day(site, requests, options, history=history, incidents=incidents)
    assert (broken_rules(site, requests, options, outcome), outcome.failures) == ([], ())
    assert incidents or options.agvs or not verdict(site, requests, options, outcome).late


@pytest.mark.parametrize("seed", range(4))
def test_later_orders_change_nothing_that_departs_before_them(seed):
    draw, site, cut = random.Random(seed), corridor(), 3000

    def orders():
        trips = [(draw.choice("DDC"), draw.choice(("Depot", "A")), draw.randrange(6000)) for _ in range(16)]
        return [on_demand(f"R{number}", *trip, 250) for number, trip in enumerate(trips)]

    day, history = orders(), history_of(site, orders(), orders())

    def before_cut(requests):
        outcome = run_day(site, requests, Options(iterations=30, agvs=3 if seed else None), history=history)
        return [[row for row in rows if row.depart <= cut] for rows in (outcome.schedule, outcome.moves)]

    rows, moves = before_cut(day)
    history = history[::-1]  # nor does the order of the past days
    assert rows and moves
    assert before_cut([each for each in day if each.release <= cut]) == [rows, moves]
