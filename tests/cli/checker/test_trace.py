"""A hand-made trace, and each way to break it."""

import pytest
from msgspec.structs import replace

from tests.support.buildings import tower
from tests.support.wards import request
from wardflow.checker import check_trace
from wardflow_schemas.building import Battery, Variation
from wardflow_schemas.trace import TraceRow

SITE = tower(battery=Battery(run_minutes=10, charge_minutes=10), chargers={"Ward": 1})
DAY = [request("R1", ("Store", "Ward", 60, 60)), request("R2", ("Store", "Ward", 60, 100))]


def trip(agv, name, cart, leaves):
    task = {"request": name, "task": 1, "using": cart}
    rows = [
        ("drive", "Depot", "Store", 0, 60, {}),
        ("pickup", "Store", "Store", 60, 70, task),
        ("drive", "Store", "Lift 0", 70, 100, {}),
        ("ride", "Lift 0", "Lift 4", 100, 140, {"using": "L/1"}),
        ("drive", "Lift 4", "Ward", 140, 170, {}),
        ("dropoff", "Ward", "Ward", 170, 180, task),
        ("charge", "Ward", "Ward", 180, 240, {}),
    ]
    return [
        TraceRow(agv=agv, activity=kind, origin=origin, destination=to, start=leaves + start, end=leaves + end, **rest)
        for kind, origin, to, start, end, rest in rows
    ]


TRACE = trip("One", "R1", "linen-1", 0) + trip("Two", "R2", "linen-2", 60)


def changed(*positions, **fields):
    return [replace(row, **fields) if at in positions else row for at, row in enumerate(TRACE)]


def test_the_figures_of_a_sound_trace():
    verdict = check_trace(SITE, DAY, TRACE)
    assert verdict.broken == ()
    assert (verdict.agvs, verdict.tasks, verdict.rides, verdict.charges) == (2, 2, 2, 2)
    assert (verdict.on_time, verdict.worst_late_seconds, verdict.lowest_battery) == (0.5, 20, 0.7)


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        (changed(0, start=1), "lasts 59.00 s, but takes 60.00 s"),
        (changed(3, activity="drive"), "is not possible in this building"),
        (changed(3, using="L/2"), "is not possible in this building"),
        (changed(2, start=65), "still busy"),
        (TRACE[1:], "but the AGV is at 'Depot'"),
        (trip("One", "R1", "linen-1", 0) + trip("Two", "R2", "linen-2", 59), "before the car L/1 can be there"),
        (changed(6, end=241), "finds no free charger"),
        (changed(8, 12, using="linen-1"), "Two picks it up while One has it"),
        (changed(5, using="linen-9"), "is not of what it picked up"),
        (changed(8, 12, request="R1"), "is not due"),
        (TRACE[:7], "R2 task 1: is not carried out"),
        (trip("One", "R1", "linen-1", -1) + TRACE[7:], "before its window opens"),
        (changed(12, end=900)[:13], "flat battery"),
    ],
)
def test_a_broken_rule_is_named(rows, named):
    assert named in "\n".join(check_trace(SITE, DAY, rows).broken)


def test_where_times_vary_one_drive_may_be_quick_but_not_most():
    site = replace(SITE, variation=Variation(drive=0.1))
    assert check_trace(site, DAY, changed(0, start=20)).broken == ()
    hurried = [
        replace(row, start=row.end - 0.7 * (row.end - row.start)) if row.activity == "drive" else row for row in TRACE
    ]
    assert check_trace(site, DAY, hurried).broken == ("the median drive lasts 70% of its usual time",)
