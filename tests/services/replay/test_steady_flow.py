"""An open fleet under orders that keep coming, with no history."""

from itertools import permutations

import pytest
from msgspec.structs import replace

from tests.support.wards import PLACES, corridor, request, verdict
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_services.replay import run_day

EVEN = corridor(legs=dict.fromkeys(permutations(PLACES, 2), 120), linen=CartType(cost=0))
SITE = replace(EVEN, agv=replace(EVEN.agv, pickup_seconds=60, dropoff_seconds=60))


def shuttle(count, every):
    """Trips of four minutes, there and back, each of which may wait for most of an hour."""
    return [
        request(f"R{number}", (*("BA" if number % 2 else "AB"), at + 480, at + 3600), release=at)
        for number, at in enumerate(range(0, count * every, every))
    ]


@pytest.mark.parametrize(("count", "every", "agvs"), [(120, 60, 3), (8, 60, 1), (30, 220, 1)])
def test_the_fleet_is_the_least_that_the_work_allows(count, every, agvs):
    """The long flow is 28,800 s of work within 10,500 s. A burst or a slight excess ends in time."""
    requests = shuttle(count, every)
    found = verdict(SITE, requests, Options(), run_day(SITE, requests, Options()))
    assert (found.agvs, found.late, found.broken) == (agvs, (), ())
