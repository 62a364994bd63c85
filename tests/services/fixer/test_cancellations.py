"""Cancelling withdraws a task whose cart has not been picked up, and may overtake its request."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.site import CartType

TRIP = ("A", "B", 100, 100)  # the AGV leaves at 40


@pytest.mark.parametrize(
    ("completion", "now", "started", "withdrawn"),
    [("clock", 50, False, True), ("clock", 101, False, False), ("fleet", 130, False, True), ("fleet", 90, True, False)],
)
def test_a_dispatch_is_withdrawn_until_its_cart_is_picked_up(completion, now, started, withdrawn):
    site = LiveSite(corridor(completion=completion))
    site.request("R1", TRIP, ("B", "C", 500, 500))
    site.run_to(now)
    if started:
        site.send("task-started", request="R1", task=1)
    site.send("transport-cancelled", request="R1")
    assert len(site.said("dispatch-withdrawn", carrying=False)) == withdrawn
    assert (site.told[-1]["type"], site.told[-1]["finishing"]) == ("request-cancelled", [] if withdrawn else [1])


def test_a_trip_that_is_finished_despite_its_withdrawal_moves_its_cart():
    site = LiveSite(corridor(completion="fleet", linen=CartType(cost=1, count=1)), agvs=1)
    site.request("R1", TRIP)
    site.run_to(100)
    site.send("transport-cancelled", request="R1")
    site.run_to(180)
    assert site.send("task-ended", request="R1", task=1)["type"] == "report-accepted"
    assert site.send("task-ended", request="R1", task=1)["type"] == "report-refused"
    site.request("R2", ("B", "C", 200, 200))
    site.run_to(200)
    assert site.times(site.said("task-dispatched", request="R2")[0]) == (200, 200, 280)
    assert not site.said("cart-move-needed") and not site.said("request-delivered")


@pytest.mark.parametrize(("written", "arrives", "runs"), [(5, 5, False), (0, 2000, False), (2000, 2000, True)])
def test_a_cancellation_that_overtakes_its_request_still_stops_it(written, arrives, runs):
    site = LiveSite()
    site.send("transport-cancelled", request="R1", id="ward-7")
    site.run_to(arrives)
    site.restart()
    site.request("R1", ("A", "B", 3000, 3000), written=written)
    site.run_to(4000)
    assert len(site.said("task-dispatched")) == runs
    assert len(site.said("request-cancelled")) == len(site.said("report-accepted", reference="ward-7")) == (not runs)


def test_new_windows_that_overtake_their_request_hold():
    site = LiveSite()
    window = {"task": 1, "earliest": site.instant(700), "latest": site.instant(700)}
    site.send("windows-changed", request="R1", windows=[window])
    site.request("R1", TRIP)
    site.run_to(1000)
    assert site.times(site.said("task-dispatched")[0])[1] == 700


def test_cancelling_a_refused_request_does_not_stop_its_mended_form():
    site = LiveSite()
    site.request("R1", ("A", "Z", 100, 100))
    site.send("transport-cancelled", request="R1")
    site.request("R1", TRIP)
    site.run_to(200)
    assert site.said("request-delivered")
