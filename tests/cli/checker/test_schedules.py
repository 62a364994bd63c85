"""`check` on schedules written by hand: a valid one, then each rule broken in turn."""

import json

import pytest

from tests.support.days import DISTANCES, wardflow, write_rows, write_site

DAY = [
    "R1,1,linen,A,B,09:00,09:10,",
    "R1,2,linen,B,C,09:00,09:30,",
    "R2,1,linen,B,A,09:03,09:30,09:02",
    "R3,1,food,A,B,09:00,10:00,",
]
# Every task takes 80 s, and none of these has a second to spare.
SCHEDULE = """\
request,task,agv,cart,depart,start,end
R1,1,X,L,08:59:00,09:00:00,09:01:20
R1,2,Y,L,08:59:20,09:01:20,09:02:40
R2,1,Y,L,09:02:40,09:03:40,09:05:00
R3,1,X,F,09:01:20,09:02:20,09:03:40
"""
NO_WAY_HOME = DISTANCES.replace("A,60", "A,-").replace("B,120", "B,-").replace("C,180", "C,-")
R2 = "R2,1,Y,L,09:02:40,09:03:40,09:05:00\n"
R3 = "R3,1,X,F,09:01:20,09:02:20,09:03:40\n"


def check(folder, old="", new="", *, summary=None, day=DAY, **site):
    assert old in SCHEDULE
    (folder / "schedule.csv").write_text(SCHEDULE.replace(old, new))
    if summary is not None:
        (folder / "summary.json").write_text(json.dumps(summary))
    return wardflow("check", write_site(folder, **site), write_rows(folder, *day), folder / "schedule.csv")


def assert_broken(result, message):
    assert result.exit_code == 1
    assert result.stdout.startswith("Broken rules")
    assert message in result.output


def test_a_valid_schedule_gets_its_figures(tmp_path):
    result = check(tmp_path)
    assert result.exit_code == 0
    # X drives 60 + 60 + 120 s empty, and Y 120 + 60 + 60 s.
    assert "AGVs 2 Carts 2 food 1 linen 1 Cart cost 300 Cart moves 1" in " ".join(result.output.split())
    assert "480 s" in result.output
    assert "2,308" in result.output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (R3, "", "R3: is lost"),
        (R3, R3 * 2, "R3 task 1: is listed 2 times"),
        ("R1,2,Y", "R1,3,Y", "R1 task 3: is not in the day"),
        ("R1,2,Y", "R1,3,Y", "R1 task 2: is missing from the schedule"),
        ("09:05:00", "09:04:59", "R2 task 1: lasts 79 s, but takes 80 s"),
        ("08:59:00,09:00:00,09:01:20", "08:58:59,08:59:59,09:01:19", "before its window opens at 09:00:00"),
        ("09:02:20,09:03:40", "10:00:01,10:01:21", "R3 task 1: starts late, at 10:00:01"),
        ("R2,1,Y,L,09:02:40", "R2,1,Z,L,09:01:40", "before the request's release at 09:02:00"),
        ("08:59:20,09:01:20,09:02:40", "08:59:19,09:01:19,09:02:39", "before task 1 brings its cart"),
        ("R1,2,Y,L", "R1,2,Y,M", "R1 task 2: changes cart from L to M"),
        (
            "R3,1,X,F,09:01:20,09:02:20,09:03:40",
            "R3,1,X,L,09:30:00,09:31:00,09:32:20",
            "L: serves as food and as linen",
        ),
        (R2, "R2,1,Z,L,09:01:39,09:03:39,09:04:59\n", "L: is not free for R2 task 1 at 09:03:39"),
        ("Y,L,08:59:20,09:01:20,09:02:40", "Z,L,09:18:00,09:20:00,09:21:20", "L: is not free for R2 task 1"),
        ("X,F,09:01:20", "X,F,09:01:19", "X: departs for R3 task 1 at 09:01:19, but is busy until 09:01:20"),
        ("X,F,09:01:20", "X,F,09:01:21", "X: cannot reach R3 task 1 by 09:02:20"),
    ],
)
def test_a_broken_rule_is_named(tmp_path, old, new, message):
    assert_broken(check(tmp_path, old, new), message)


@pytest.mark.parametrize(
    ("circumstances", "message"),
    [
        ({"top": 'cart_reuse = "same-place"'}, "L: is reused for R2 task 1 at 'B', but was left at 'C'"),
        ({"top": 'closes = "09:05:59"'}, "Y: is back at 09:06:00, after the depot closes"),
        ({"distances": NO_WAY_HOME}, "Y: has no way from 'A' back to the depot"),
        ({"distances": DISTANCES.replace("A,60,0,60", "A,60,0,-")}, "R1 task 1: the site has no way from 'A' to 'B'"),
        ({"distances": DISTANCES.replace("Depot,0,60", "Depot,0,-")}, "X: cannot reach R1 task 1 by 09:00:00"),
        ({"linen": "hold_minutes = 0.01"}, "`hold_minutes` keeps it at 'C' until 09:02:41, after R1"),
        ({"summary": {"given_agvs": 1}}, "uses 2 AGVs, but the given fleet has 1"),
        ({"summary": {"options": {"one_agv": True}}}, "R1 task 2: changes AGV from X to Y"),
        ({"old": "R2,1,Y,L", "new": "R2,1,Y,M", "linen": "count = 1"}, "uses 2 linen carts, but the site has 1"),
    ],
)
def test_a_rule_of_the_site_or_the_run_is_held_to(tmp_path, circumstances, message):
    assert_broken(check(tmp_path, **circumstances), message)


def test_a_refused_request_is_told_from_a_lost_one(tmp_path):
    day = [*DAY, "R4,1,food,C,A,09:00,09:02:59,09:00"]  # C is 180 s from the depot
    assert_broken(check(tmp_path, day=day), "R4: is lost")
    result = check(tmp_path, day=day, summary={"refused": [{"request": "R4", "reason": "too far"}]})
    assert result.exit_code == 1
    assert "keeps every rule" in result.output
    assert "R4: too far" in result.output


def test_a_summary_cannot_excuse_a_request_that_fits(tmp_path):
    summary = {"refused": [{"request": "R3", "reason": "busy"}]}
    assert_broken(check(tmp_path, R3, "", summary=summary), "though a spare AGV could serve it")
    assert_broken(check(tmp_path, summary=summary), "yet is in the schedule")


NINE = 9 * 3600


@pytest.mark.parametrize(
    ("incident", "message"),
    [
        ({"kind": "delay", "request": "R3", "task": 1, "seconds": 5}, "lasts 80 s, but takes 85 s"),
        ({"kind": "cancel", "request": "R3", "time": NINE + 80}, "though the request was cancelled"),
        (
            {"kind": "window", "request": "R3", "task": 1, "time": 0, "earliest": NINE + 600, "latest": NINE + 900},
            "opens",
        ),
        ({"kind": "agv-out", "agv": "Y", "time": NINE + 299}, "Y: is out of service from 09:04:59, yet does R2 task 1"),
        ({"kind": "cart-out", "cart": "F", "time": NINE}, "F: is withdrawn, yet starts R3 task 1"),
    ],
)
def test_an_incident_binds_the_schedule(tmp_path, incident, message):
    assert_broken(check(tmp_path, summary={"incidents": [incident]}), message)


def test_an_abandoned_trip_keeps_its_agv_busy(tmp_path):
    trip = {
        "request": "R3",
        "task": 1,
        "agv": "X",
        "cart": "F",
        "depart": NINE + 80,
        "at": NINE + 90,
        "carrying": False,
    }
    assert_broken(check(tmp_path, "X,F,09:01:20", "X,F,09:02:19", summary={"abandoned": [trip]}), "busy until 09:02:20")
    assert check(tmp_path, "X,F,09:01:20", "X,F,09:02:20", summary={"abandoned": [trip]}).exit_code == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"old": "X,F", "new": ",F"}, "schedule.csv, line 5, column agv: is empty"),
        ({"summary": {"refused": "none"}}, "summary.json: is not a Wardflow summary"),
        ({"summary": {"version": 2}}, "newer Wardflow"),
    ],
)
def test_an_unreadable_file_is_wrong_input(tmp_path, change, message):
    result = check(tmp_path, **change)
    assert result.exit_code == 2
    assert message in result.stderr
