"""What `agv-reported` changes. Places lie 60 s apart, and a pickup and a drop-off take 10 s each."""

from unittest.mock import patch

import pytest

from tests.support import moves
from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.inputs import reports
from wardflow_services.fixer.live import BATTERY_VIEW_SECONDS


@pytest.fixture
def live():
    return LiveSite(corridor(agv_ids=("Otto",), completion="fleet"))


def report(live, at, **fields):
    """Returns whether Otto still has work."""
    live.run_to(at)
    assert live.send("agv-reported", agv="Otto", **fields) is None
    return bool(live.fixer.gauges().agvs_in_use)


def test_place_and_battery_are_kept_and_shown(live):
    report(live, 0, place="C", battery=0.8, charging=True)
    report(live, 1, battery=0.9)
    live.restart()
    live.run_to(1 + BATTERY_VIEW_SECONDS)
    (agv,) = live.view().agvs
    assert (agv.name, agv.place, agv.battery, agv.charging) == ("Otto", "C", 0.9, True)


def test_it_is_answered_only_if_it_has_an_id_or_is_refused(live):
    assert live.send("agv-reported", agv="Otto", battery=0.5, id="7")["reference"] == "7"
    assert "nearest known name is 'Otto'" in live.send("agv-reported", agv="Oto")["reason"]
    assert "the place 'Dpot' is unknown" in live.send("agv-reported", agv="Otto", place="Dpot", battery=0.1)["reason"]
    live.run_to(BATTERY_VIEW_SECONDS)
    assert live.view().agvs[0].battery == 0.5


def test_an_agv_that_was_only_planned_with_takes_the_name_and_sets_out_from_where_it_is(live):
    live.request("R", ("C", "D", 600, 600))
    report(live, 10, place="B")
    live.run_to(600)
    (order,) = live.said("task-dispatched")
    assert (order["agv"], live.times(order)) == ("Otto", (540, 600, 680))


def test_reports_from_the_way_cause_no_retiming_plan_or_message(live):
    live.request("R", ("A", "D", 100, 100))
    live.run_to(100)
    before = len(live.records)
    with patch.object(reports, "settle") as settle:
        for second in range(180):
            assert report(live, 110 + second, place="ABC"[second // 60], battery=1 - second / 1000)
    settle.assert_not_called()
    assert {record.topic for record in live.records[before:]} == {Topic.VIEWS}
    assert len(live.records) - before <= 1 + 180 / BATTERY_VIEW_SECONDS


def test_a_park_ends_at_its_place(live):
    moves.send(live, "park", "B", at=200)
    assert report(live, 140, place="A")
    assert not report(live, 190, place="B")


def test_a_carry_does_not_end_on_the_way_to_its_cart(live):
    moves.send(live, "carry", "C", "A", at=200, cart_type="linen")
    assert report(live, 80, place="A")
    assert report(live, 250, place="A"), "it is stuck there"
    assert report(live, 400, place="C")
    assert not report(live, 540, place="A")


def test_a_carry_ends_though_its_pickup_was_never_reported(live):
    moves.send(live, "carry", "C", "A", at=200, cart_type="linen")
    assert not report(live, 340, place="A")


def test_a_charge_ends_when_charging_stops(live):
    report(live, 0, charging=True)
    moves.send(live, "charge", "B", at=200, stay=600, agv="Otto")
    assert report(live, 90, charging=False), "it has left the depot's charger"
    assert report(live, 200, place="B", charging=False), "it has yet to dock"
    assert report(live, 210, charging=True)
    assert not report(live, 500, charging=False)


def test_a_charge_that_starts_late_gets_its_whole_time(live):
    moves.send(live, "charge", "B", at=200, stay=600)
    report(live, 300, charging=True)
    assert report(live, 899)
    assert not report(live, 900)
