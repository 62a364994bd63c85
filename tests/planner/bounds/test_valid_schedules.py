"""No bound is above a valid schedule, whatever holds the carts, moves them, or is missing from the matrix."""

import random

import pytest
from msgspec.structs import replace

from tests.support.exhaustive import least_lateness, tiny_day
from tests.support.wards import random_day, random_site, verdict
from wardflow_planner.bounds.lower_bounds import lower_bounds
from wardflow_planner.problem.build import whole_day_problem
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day

CART_REUSE = ["anywhere", "same-place", "carried"]


@pytest.mark.parametrize("cart_reuse", CART_REUSE)
def test_no_bound_is_above_a_fleet_that_exhaustive_search_finds_on_time(cart_reuse):
    on_time = 0
    for seed in range(150):
        site, requests, agvs = tiny_day(seed, cart_reuse)
        if least_lateness(site, requests, agvs) == 0:
            bounds, on_time = lower_bounds(whole_day_problem(site, requests)), on_time + 1
            assert bounds.agvs <= agvs, seed
            assert all(least <= kind.count for least, kind in zip(bounds.carts, site.carts.values(), strict=True)), seed
    assert on_time > 10


@pytest.mark.parametrize("cart_reuse", CART_REUSE)
def test_no_bound_is_above_the_plan_of_a_random_day_with_holds(cart_reuse):
    held_up = 0
    for seed in range(30):
        draw = random.Random(seed)
        site = random_site(draw)
        carts = {name: replace(kind, cost=50, hold_minutes=draw.choice([0.5, 10])) for name, kind in site.carts.items()}
        site = replace(site, cart_reuse=cart_reuse, carts=carts)
        requests, options = random_day(draw, site, 14), Options(hindsight=True, iterations=60)
        outcome = run_day(site, requests, options)
        found = verdict(site, requests, options, outcome)
        assert found.broken == (), seed
        if found.late or found.late_returns:
            continue
        served = [each for each in requests if each.id not in {refusal.request for refusal in outcome.refused}]
        bounds = lower_bounds(whole_day_problem(site, served))
        assert bounds.agvs <= found.agvs, seed
        for name, least in zip(site.carts, bounds.carts, strict=True):
            assert least <= found.carts_by_type.get(name, 0), seed
        unheld = replace(site, carts={name: replace(kind, hold_minutes=0) for name, kind in carts.items()})
        held_up += bounds.cart_cost > lower_bounds(whole_day_problem(unheld, served)).cart_cost
    assert held_up > 3, "the holds raise the bound on some days"
