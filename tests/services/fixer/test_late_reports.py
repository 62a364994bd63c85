"""Ingest is down while the fleet reports in time, and the clock ends the task meanwhile."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.site import CartType

TRIP = ("A", "D", 100, 100)  # the AGV leaves at 40, and is at D at 300


def delivered_by_the_clock(*tasks, until=600, site=None, **options):
    site = LiveSite(site, **options)
    site.request("R1", TRIP, *tasks)
    site.run_to(until)
    site.restart()
    return site


def trips(site, **fields):
    return [(each["request"], each["from"], each["cart"]) for each in site.said("task-dispatched", **fields)]


@pytest.mark.parametrize(("written", "fetched_from"), [(200, "C"), (70, "A")])
def test_a_failure_counts_from_when_it_was_written(written, fetched_from):
    site = delivered_by_the_clock()
    assert site.send("task-failed", request="R1", task=1, place="C", written=written)["type"] == "report-accepted"
    site.run_to(2000)
    assert trips(site) == [("R1", "A", "linen-1"), ("R1", fetched_from, "linen-1")]
    assert site.said("dispatch-withdrawn")[0]["replaces"] == site.said("task-dispatched")[0]["id"]
    ends = [each["type"] for each in site.told if each["type"] in ("request-delivered", "request-reopened")]
    assert ends == ["request-delivered", "request-reopened", "request-delivered"]


@pytest.mark.parametrize("written", [300, 30, -3600])
def test_a_failure_that_was_not_written_during_the_task_is_refused(written):
    site = delivered_by_the_clock()
    assert "already delivered" in site.send("task-failed", request="R1", task=1, written=written)["reason"]


def test_the_fleets_own_word_that_a_task_ended_is_not_undone():
    site = delivered_by_the_clock()
    assert site.send("task-ended", request="R1", task=1, written=290)["type"] == "report-accepted"
    assert site.send("task-failed", request="R1", task=1, written=200)["type"] == "report-refused"


@pytest.mark.parametrize("until", [350, 450, 600])
def test_the_later_tasks_of_the_request_are_done_again_as_they_had_no_cart(until):
    site = delivered_by_the_clock(("D", "C", 400, 400), until=until)
    site.send("task-failed", request="R1", task=1, place="B", written=200)
    site.run_to(3000)
    assert trips(site)[-2:] == [("R1", "B", "linen-1"), ("R1", "D", "linen-1")]
    assert len(site.said("request-delivered")) - len(site.said("request-reopened")) == 1


def test_a_breakdown_undoes_all_that_the_agv_was_given_since():
    site = LiveSite(corridor(agv_ids=("Otto",), linen=CartType(cost=1, count=1)))
    for name, task in {"R1": TRIP, "R2": ("D", "C", 400, 400), "R3": ("C", "B", 550, 550)}.items():
        site.request(name, task)
    site.run_to(600)
    site.send("agv-out-of-service", agv="Otto", place="B", written=200)
    assert {each["request"]: each["carrying"] for each in site.said("dispatch-withdrawn")} == {
        "R1": True,
        "R2": False,
        "R3": False,
    }
    site.send("agv-back-in-service", agv="Otto")
    site.run_to(5000)
    assert trips(site)[3] == ("R1", "B", "linen-1") and sorted(trips(site)[4:]) == trips(site)[1:3]


def test_a_writer_whose_clock_is_behind_undoes_nothing():
    site = delivered_by_the_clock()
    site.send("agv-reported", agv="AGV-1", battery=1)
    site.run_to(800)
    site.send("agv-out-of-service", agv="AGV-1", written=200)
    assert not site.said("request-reopened")


@pytest.mark.parametrize(("seconds", "ends"), [(100, [300]), (500, [300, 800])])
def test_a_delay_puts_the_task_under_way_again_if_it_is_not_over(seconds, ends):
    site = delivered_by_the_clock(until=300)
    site.run_to(420)
    site.request("R2", ("A", "Z", 0, 0))  # which only moves the clock
    assert site.send("task-delayed", request="R1", task=1, seconds=seconds, written=200)["type"] == "report-accepted"
    site.run_to(2000)
    assert [site.seconds(each["at"]) for each in site.said("request-delivered")] == ends


def test_on_the_fleets_word_a_task_ends_when_its_report_was_written():
    site = delivered_by_the_clock(site=corridor(completion="fleet"))
    site.send("task-ended", request="R1", task=1, written=310)
    assert site.seconds(site.said("request-delivered")[0]["at"]) == 310
