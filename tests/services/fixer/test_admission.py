"""Each request is accepted, or refused with a reason that its sender can act on."""

import json
from datetime import UTC, datetime

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor, dead_end
from wardflow_schemas.limits import MAX_SPAN_SECONDS, REMEMBER_SECONDS
from wardflow_services.fixer import live
from wardflow_services.fixer.model import mode

TRIP = ("A", "B", 100, 700)


def test_a_request_is_answered_planned_dispatched_when_due_and_delivered():
    site = LiveSite()
    assert site.request("R1", TRIP)["type"] == "request-accepted"
    site.run_to(39.5)
    assert not site.said("task-dispatched")
    site.run_to(40)
    (order,) = site.said("task-dispatched", site="ward", request="R1", task=1, agv="AGV-1", cart="linen-1")
    assert (order["from"], order["to"], site.times(order)) == ("A", "B", (40, 100, 180))
    assert order["start"] == "2026-12-21T12:01:40-05:00"
    site.run_to(180)
    assert [each["type"] for each in site.told if each.get("request") == "R1"] == [
        "request-accepted",
        "request-planned",
        "task-dispatched",
        "request-progressed",
        "request-progressed",
        "request-delivered",
    ]


@pytest.mark.parametrize(
    ("tasks", "fields", "words"),
    [
        ([("A", "depo", 100, 700)], {}, "task 1: the place 'depo' is unknown; the nearest known name is 'Depot'"),
        ([TRIP], {"cart_type": "Linnen"}, "the cart type 'Linnen' is unknown; the nearest known name is 'linen'"),
        ([("A", "D", 100, 700)], {}, "there is no way from 'D' to 'Depot'"),
        ([TRIP, ("B", "C", 900, 800)], {}, "task 2: `latest` (2026-12-21T12:13:20-05:00) is before `earliest`"),
        ([("C", "A", 0, 179)], {}, "cannot be at 'C' before 2026-12-21T12:03:02-05:00"),
        ([TRIP, ("B", "C", 0, 179)], {}, "task 2 must start by 2026-12-21T12:02:59-05:00 (`latest`), but its cart"),
        ([("A", "B", 100, MAX_SPAN_SECONDS + 1)], {}, "`latest` is more than 62 days ahead"),
        ([TRIP] * 51, {}, "it has 51 tasks, and a request may have 1 to 50"),
        ([], {}, "it has 0 tasks"),
        ([TRIP], {"priorty": "stat"}, "unknown field `priorty`"),
    ],
)
def test_a_refusal_names_its_cause_and_the_id_can_be_used_again(tasks, fields, words):
    site = LiveSite(corridor(legs=dead_end("D")))
    answer = site.request("R1", *tasks, **fields)
    assert answer["type"] == "request-refused" and words in answer["reason"]
    assert site.request("R1", TRIP)["type"] == "request-accepted"


@pytest.mark.parametrize("slack", range(4))
def test_a_request_with_next_to_no_slack_is_on_time_or_refused(slack):
    """The depot is 180 s from C, and a plan begins 2 s after it is asked for."""
    site = LiveSite()
    answer = site.request("R1", ("C", "A", 0, 180 + slack), ("A", "B", 0, 320 + slack))
    site.run_to(1000)
    assert answer["type"] == ("request-accepted" if slack >= 2 else "request-refused")
    assert len(site.said("request-delivered", late_seconds=0)) == (slack >= 2) and not site.said("request-late")


@pytest.mark.parametrize(
    ("now", "latest", "start"), [(500, 502, 502), (500, 501, None), (150, 300, 300), (150, 299, None)]
)
def test_an_agv_in_service_counts_from_where_it_comes_free(now, latest, start):
    """The AGV reaches D at 300. A spare would need 240 s."""
    site = LiveSite()
    site.request("R1", ("A", "D", 100, 100))
    site.run_to(now)
    answer = site.request("R2", ("D", "C", now, latest))
    site.run_to(1000)
    assert [site.times(each)[1] for each in site.said("task-dispatched", request="R2")] == ([start] if start else [])
    assert start or "the nearest AGV, which can leave 'D' at" in answer["reason"]


def test_an_agv_out_of_service_does_not_count():
    site = LiveSite()
    site.request("R1", ("A", "D", 100, 100))
    site.run_to(500)
    site.send("agv-out-of-service", agv="AGV-1")
    assert "leaves the depot" in site.request("R2", ("D", "C", 500, 560))["reason"]


def test_location_ids_stand_for_places():
    site = LiveSite(corridor(locations={"Location/17": "C"}))
    site.request("R1", ("Location/17", "A", 0, 900))
    site.run_to(10)
    assert site.said("task-dispatched")[0]["from"] == "C"


def test_a_site_at_its_limit_refuses_until_work_has_ended(monkeypatch):
    monkeypatch.setattr(mode, "MAX_LIVE_TASKS", 1)
    site = LiveSite()
    site.request("R1", TRIP)
    assert "limit of 1 unfinished tasks" in site.request("R2", TRIP)["reason"]
    site.run_to(200)
    assert site.request("R2", TRIP)["type"] == "request-accepted"


def test_a_repeat_gets_the_same_answer_and_a_conflict_is_reported_also_after_a_restart():
    site = LiveSite()
    first = site.request("R1", TRIP)
    for seconds in (10, 1000):  # before and after its delivery
        assert site.request("R1", TRIP) == first
        site.run_to(seconds)
        site.restart()
        conflict = site.request("R1", ("A", "C", 2000, 2700))
        assert (conflict["type"], conflict["conflict"]) == ("request-refused", True)
    assert site.request("R1", TRIP) == first
    site.run_to(3000)
    assert len(site.said("task-dispatched")) == 1


def test_an_id_is_remembered_for_the_stated_time_and_then_nothing_is_left():
    site = LiveSite()
    site.request("R1", TRIP)
    again = ("A", "B", 2 * REMEMBER_SECONDS, 2 * REMEMBER_SECONDS + 600)
    site.run_to(180 + REMEMBER_SECONDS - 1)
    assert site.request("R1", again)["conflict"]
    site.run_to(180 + REMEMBER_SECONDS + live.FORGET_EVERY_SECONDS)
    assert site.fixer.next_due() is None
    assert site.request("R1", again)["type"] == "request-accepted"


def test_a_window_across_a_clock_change_is_planned_at_the_right_instants():
    site = LiveSite(began=int(datetime(2026, 11, 1, 5, 50, tzinfo=UTC).timestamp()))  # 01:50, before the clocks go back
    tasks = [{"from": "A", "to": "D", "earliest": "2026-11-01T01:59:00-04:00", "latest": "2026-11-01T01:10:00-05:00"}]
    site.send("transport-requested", request="R1", cart_type="linen", tasks=tasks)
    site.run_to(900)
    (order,) = site.said("task-dispatched")
    assert (order["start"], order["end"]) == ("2026-11-01T01:59:00-04:00", "2026-11-01T01:02:20-05:00")


def test_a_request_may_come_just_before_its_site():
    site = LiveSite(configure=False)
    assert site.request("R1", TRIP) is None
    site.run_to(5)
    site.restart()
    site.configure(site.site)
    site.run_to(200)
    assert site.said("request-delivered", request="R1")


def test_a_site_that_never_comes_answers_everything_and_is_forgotten():
    site = LiveSite(configure=False)
    site.request("R1", TRIP)
    site.send("transport-cancelled", request="R1")
    assert not site.fixer.finished
    site.run_to(live.SETTINGS_PATIENCE_SECONDS)
    assert [(each["type"], each["reason"]) for each in site.told] == [
        ("request-refused", "the site 'ward' is not configured"),
        ("report-refused", "the site 'ward' is not configured"),
    ]
    assert site.fixer.finished


def test_a_sender_cannot_write_what_only_the_services_may():
    site = LiveSite()
    site.write(json.dumps({"type": "tick"}).encode())
    site.write(json.dumps({"type": "unusable", "site": "ward", "request": "R1", "reason": "none"}).encode())
    assert len(site.log) == 1


def test_an_agv_that_is_overdue_does_not_count():
    site = LiveSite(corridor(completion="fleet"))
    site.request("R1", ("A", "D", 100, 100))
    site.run_to(310)
    assert "leaves the depot" in site.request("R2", ("D", "C", 310, 500))["reason"]
