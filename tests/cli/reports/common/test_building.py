import pytest

from tests.support.buildings import tower
from wardflow.reports.common.building import building_charts, building_tables, hours_of_agvs
from wardflow_schemas.building import Battery
from wardflow_schemas.clock import WallClock
from wardflow_schemas.trace import FlatBattery, Trace, TraceRow, Wait

SITE = tower(battery=Battery(run_minutes=120, charge_minutes=120), chargers={"Depot": 1})


def row(agv, activity, start, minutes, using=None):
    start, end = 60 * start, 60 * (start + minutes)
    return TraceRow(agv=agv, activity=activity, origin="Depot", destination="Depot", start=start, end=end, using=using)


TRACE = Trace(
    agvs=("AGV-10", "AGV-2", "Unused"),
    rows=(
        row("AGV-2", "drive", 60, 6),
        row("AGV-2", "pickup", 66, 3),
        row("AGV-2", "drive", 69, 12),
        row("AGV-2", "ride", 87, 6, "L/1"),
        row("AGV-2", "dropoff", 93, 3),
        row("AGV-10", "ride", 93, 6, "L/1"),
        row("AGV-2", "charge", 120, 18),
    ),
    waits=(
        Wait(agv="AGV-2", cause="lift", at="L", start=60 * 81, end=60 * 87),
        Wait(agv="AGV-10", cause="lift", at="L", start=60 * 86, end=60 * 93),
    ),
    flat=(FlatBattery(agv="AGV-10", place="Ward", at=20 * 3600),),
)


def test_every_hour_of_every_agv_is_counted_once():
    hours = hours_of_agvs(TRACE)
    assert list(hours) == ["AGV-2", "AGV-10", "Unused"]
    used = {"empty": 0.1, "loaded": 0.2, "handling": 0.1, "ride": 0.1, "lift": 0.1, "charge": 0.3, "idle": 23.1}
    assert {use: each for use, each in hours["AGV-2"].items() if each} == pytest.approx(used)
    assert (hours["AGV-10"]["flat"], hours["Unused"]["idle"]) == (4, 24)


def test_a_lifts_queue_is_the_most_that_wait_at_once():
    [(lift, queue)] = building_charts(SITE, TRACE)["queues"]
    assert (lift, {5 * step: count for step, count in enumerate(queue) if count}) == ("L", {80: 1, 85: 2, 90: 1})
    assert building_tables(SITE, TRACE, WallClock())["lifts"].rows == [("L", 1, 2, 390, 420, "01:00", 20)]


def test_a_battery_falls_with_work_rises_at_a_charger_and_stays_flat():
    working, flat, unused = building_charts(SITE, TRACE)["levels"]
    assert working[-3:] == [(7200, 0.75), (8280, 0.9), (86_400, 0.9)]  # after 30 minutes' work, and 18 of charging
    assert flat[-2:] == [(72_000, 0), (86_400, 0)]
    assert unused == [(0, 1), (86_400, 1)]
