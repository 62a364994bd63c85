"""On the fleet's word, what was reported beats what was planned, and silence is news."""

import pytest
from msgspec.structs import replace

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.building import Battery


def on_the_way(*, started=True, **options):
    """AGV-1 leaves at 40, and is to carry R1 from A to B between 100 and 180. The depot is 50 s from B."""
    site = LiveSite(corridor(completion="fleet", legs={("Depot", "B"): 50}), **options)
    site.request("R1", ("A", "B", 100, 100))
    site.run_to(100)
    if started:
        site.send("task-started", request="R1", task=1)
    return site


@pytest.mark.parametrize("agvs", [None, 2])
@pytest.mark.parametrize("cart_type", ["linen", "food"])
@pytest.mark.parametrize(("now", "window"), [(170, 80), (181, 60), (209, 60), (200, 300), (400, 55), (900, 900)])
def test_a_spare_takes_a_request_on_time_that_would_wait_behind_a_silent_agv(agvs, cart_type, now, window):
    site = on_the_way(agvs=agvs)
    site.run_to(now)
    site.request("blood", ("B", "C", now, now + window), priority="stat", cart_type=cart_type)
    site.run_to(now + window)
    (order,) = site.said("task-dispatched", request="blood")
    assert (order["agv"], order["late_seconds"]) == ("AGV-2", 0) and order["cart"] != "linen-1"
    assert not site.said("request-late", request="blood")


@pytest.mark.parametrize("cart_reuse", ["anywhere", "same-place"])
@pytest.mark.parametrize("agvs", [None, 2])
def test_so_it_does_one_that_was_planned_on_the_silent_agvs_cart_after_other_work(agvs, cart_reuse):
    site = LiveSite(corridor(completion="fleet", cart_reuse=cart_reuse), agvs=agvs)
    site.request("R1", ("A", "B", 100, 100), ("B", "A", 200, 900))
    site.run_to(900)
    site.request("blood", ("A", "C", 900, 1800), priority="stat")
    site.run_to(1800)
    assert site.said("task-dispatched", request="blood", agv="AGV-2", cart="linen-2", late_seconds=0)


def test_an_agv_that_is_a_little_late_keeps_work_that_can_wait():
    site = on_the_way()
    site.request("R2", ("B", "C", 180, 900))
    site.run_to(200)
    site.send("task-ended", request="R1", task=1)
    site.run_to(220)
    assert site.said("task-dispatched", request="R2", agv="AGV-1") and not site.said("agv-overdue")


def test_an_agv_looks_worse_the_longer_it_is_overdue_and_the_desk_is_told_once():
    site = on_the_way()
    site.run_to(209)
    assert not site.said("agv-overdue")
    site.run_to(210)
    (told,) = site.said("agv-overdue", agv="AGV-1", request="R1", task=1, awaited="end")
    assert site.seconds(told["due"]) == 180
    site.run_to(1180)
    site.request("R2", ("C", "D", 9000, 9000))
    site.run_to(1185)
    assert site.view().requests[0].tasks[0].end - site.began >= 2180
    assert len(site.said("agv-overdue")) == 1


def test_a_delay_that_is_reported_is_not_silence():
    site = on_the_way()
    site.run_to(190)
    site.send("task-delayed", request="R1", task=1, seconds=300)
    site.run_to(500)
    assert not site.said("agv-overdue")
    site.run_to(510)
    assert site.seconds(site.said("agv-overdue")[0]["due"]) == 480


@pytest.mark.parametrize("reports_starts", [True, False])
def test_a_missing_start_is_news_from_an_agv_that_reports_its_starts(reports_starts):
    site = on_the_way(started=reports_starts)
    site.run_to(180)
    site.send("task-ended", request="R1", task=1)
    site.request("R2", ("B", "D", 300, 300))  # until 440
    site.run_to(400)
    assert len(site.said("agv-overdue", awaited="start")) == len(site.said("request-late")) == reports_starts


@pytest.mark.parametrize(
    ("kind", "fields"), [("task-failed", {"request": "R1", "task": 1}), ("agv-out-of-service", {"agv": "AGV-1"})]
)
@pytest.mark.parametrize(("started", "fetched_from"), [(False, "A"), (True, "D")])
def test_only_the_fleet_says_where_a_cart_is(kind, fields, started, fetched_from):
    site = on_the_way(started=started)
    site.run_to(150)
    site.send(kind, place="D", **fields)
    site.run_to(200)
    assert site.said("dispatch-withdrawn")[0]["carrying"] == started
    assert site.said("task-dispatched")[1]["from"] == fetched_from


def test_a_repeated_start_is_accepted_as_no_news():
    site = on_the_way()
    site.run_to(190)
    before = len(site.told)
    site.send("task-started", request="R1", task=1)
    assert [each["type"] for each in site.told[before:]] == ["report-accepted"]
    site.run_to(210)
    assert site.seconds(site.said("agv-overdue")[0]["due"]) == 180


def test_the_board_names_an_overdue_agv_until_it_reports():
    site = on_the_way()
    site.run_to(212)
    assert site.view().agvs[0].trouble == "is overdue with R1"
    site.send("task-ended", request="R1", task=1)
    site.run_to(216)
    assert site.view().agvs[0].trouble == ""


@pytest.mark.parametrize("window", [20, 60, 600])
def test_a_building_whose_repairs_are_rationed_sends_a_spare_in_time_too(window):
    site = corridor(completion="fleet")
    agv = replace(site.agv, pickup_seconds=1, dropoff_seconds=1, battery=Battery(run_minutes=360, charge_minutes=90))
    site = LiveSite(replace(site, agv=agv, travel_seconds=((2,) * 5,) * 5), agvs=2)
    site.request("R1", ("A", "B", 0, 900))
    site.run_to(3)
    site.request("blood", ("B", "C", 3, 3 + window))
    site.run_to(3 + window)
    assert site.said("task-dispatched", request="blood", agv="AGV-2", late_seconds=0)


@pytest.mark.parametrize("started", [True, False])
def test_an_agv_that_keeps_its_cart_keeps_only_a_task_that_has_started(started):
    site = on_the_way(started=started, agvs=2)
    assert site.send("agv-out-of-service", agv="AGV-1", keeps_cart=True)["type"] == "report-accepted"
    site.run_to(600)
    assert bool(site.said("task-dispatched", request="R1", agv="AGV-2")) != started
    assert bool(site.said("dispatch-withdrawn")) != started
