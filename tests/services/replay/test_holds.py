"""`hold_minutes`: after its request a cart stays where it is, unusable."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, request, verdict
from wardflow_schemas.day import Incident
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_services.replay import run_day

FIRST = request("first", ("A", "B", 100, 100))  # ends at 180, so its cart is free at 780


def replayed(day, *, count=None, incidents=(), **options):
    site, chosen = corridor(linen=CartType(cost=100, count=count, hold_minutes=10)), Options(iterations=30, **options)
    outcome = run_day(site, day, chosen, incidents=incidents)
    assert verdict(site, day, chosen, outcome).broken == ()
    return outcome.schedule


@pytest.mark.parametrize("method", ["fast", "paper", "exact"])
@pytest.mark.parametrize("release", [None, 150, 500])
@pytest.mark.parametrize(("latest", "carts"), [(839, 2), (840, 1)])
def test_a_cart_is_moved_and_reused_only_after_its_hold(method, release, latest, carts):
    schedule = replayed([FIRST, request("second", ("C", "D", 700, latest), release=release)], method=method)
    assert len({row.cart for row in schedule}) == carts


def test_only_the_last_task_of_a_request_is_followed_by_a_hold():
    assert [row.start for row in replayed([request("round", ("A", "B", 100, 100), ("B", "A", 0, 900))])] == [100, 180]


def test_a_request_waits_for_the_only_cart():
    assert replayed([FIRST, request("second", ("B", "C", 200, 300), release=130)], count=1)[-1].start == 780


@pytest.mark.parametrize(("cancelled_at", "start"), [(10, 400), (150, 780), (190, 780)])
def test_a_cancelled_request_holds_its_cart_only_if_it_has_used_it(cancelled_at, start):
    day = [
        request("round", ("A", "B", 100, 100), ("B", "A", 3000, 3000)),
        request("next", ("B", "C", 400, 5000), release=200),
    ]
    cancel = Incident(kind="cancel", time=cancelled_at, request="round")
    assert replayed(day, count=1, incidents=[cancel])[-1].start == start


def test_live_a_hold_outlasts_a_restart():
    live = LiveSite(corridor(linen=CartType(cost=100, count=1, hold_minutes=10)))
    live.request("first", ("A", "B", 100, 100))
    live.run_to(300)
    live.restart()
    live.request("second", ("B", "C", 400, 2000))
    live.run_to(2000)
    assert [live.times(order)[1] for order in live.said("task-dispatched")] == [100, 780]
