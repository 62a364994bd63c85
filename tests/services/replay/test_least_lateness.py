"""With too few AGVs or carts, no task is later than it must be."""

import math

import pytest

from tests.support.exhaustive import least_lateness, tiny_day, weighted_lateness
from tests.support.wards import verdict
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day


@pytest.mark.parametrize(("cart_reuse", "days"), [("anywhere", 250), ("same-place", 90), ("carried", 90)])
def test_the_plan_of_a_tiny_day_is_as_late_as_the_best_of_all_schedules(cart_reuse, days):
    late_days = 0
    for seed in range(days):
        site, requests, agvs = tiny_day(seed, cart_reuse)
        if (least := least_lateness(site, requests, agvs)) == math.inf:
            continue
        options = Options(hindsight=True, agvs=agvs, iterations=10)
        outcome = run_day(site, requests, options)
        assert verdict(site, requests, options, outcome).broken == (), seed
        assert weighted_lateness(requests, outcome.schedule) == least, seed
        late_days += least > 0
    assert late_days > days / 10
