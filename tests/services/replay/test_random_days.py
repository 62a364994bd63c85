"""Whatever the site and the day, the product's own check accepts the schedule."""

import random

import pytest

from tests.support.wards import random_day, random_incidents, random_site, verdict
from wardflow_schemas.options import Options
from wardflow_schemas.travel import TravelTimes, Unservable
from wardflow_services.replay import run_day


def random_case(seed, *, given):
    draw = random.Random(seed)
    site = random_site(draw, cart_counts=given and draw.random() < 0.5)
    requests = random_day(draw, site, seed if seed < 2 else draw.randint(2, 14))
    options = Options(
        seed=seed,
        iterations=draw.choice([0, 40]),
        lock=draw.choice(["task", "task", "request"]),
        one_agv=draw.random() < 0.25,
        hindsight=draw.random() < 0.15,
        agvs=draw.randint(1, 3) if given else None,
    )
    return draw, site, requests, options


def broken_rules(site, requests, options, outcome):
    """Where a cart is reused only in place, a count may have to be exceeded; the outcome must then say so."""
    broken = verdict(site, requests, options, outcome).broken
    admitted = tuple(f" {kind} carts, but the site has" for kind in outcome.extra_carts)
    assert not admitted or site.cart_reuse == "same-place"
    return [rule for rule in broken if not any(words in rule for words in admitted)]


def suits_a_spare(site, request):
    try:
        TravelTimes(site).check_alone(request.tasks, leaves=request.release or 0, closes=site.closes)
    except Unservable:
        return False
    return True


@pytest.mark.parametrize("seed", range(60))
def test_an_open_fleet_misses_no_window(seed):
    """Unless a request comes too late for a spare, and so competes for the AGVs in service."""
    _, site, day, options = random_case(seed, given=False)
    if (requests := [each for each in day if options.hindsight or suits_a_spare(site, each)]) != day:
        found = verdict(site, day, options, run_day(site, day, options))
        assert (found.broken, found.late_returns) == ((), ())
    outcome = run_day(site, requests, options)
    found = verdict(site, requests, options, outcome)
    assert (found.broken, found.late, found.late_returns) == ((), (), ())


@pytest.mark.parametrize("seed", range(40))
def test_a_given_fleet_serves_every_request(seed):
    _, site, requests, options = random_case(seed, given=True)
    assert broken_rules(site, requests, options, run_day(site, requests, options)) == []


@pytest.mark.parametrize("seed", range(2, 62))
def test_incidents_break_no_rule(seed):
    draw, site, requests, options = random_case(seed, given=seed % 2)
    incidents = random_incidents(draw, requests, 10)
    outcome = run_day(site, requests, options, incidents=incidents)
    assert broken_rules(site, requests, options, outcome) == []
    returns = sum(each.kind.endswith("back") for each in outcome.incidents)
    assert len(outcome.incidents) - returns + len(outcome.ignored_incidents) == len(incidents)
