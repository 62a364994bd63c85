import random

import pytest

from tests.support.days import QUICK, wardflow, write_rows, write_site
from tests.support.moves import result_of
from tests.support.studies import rows_of
from tests.support.wards import corridor, request
from wardflow.reports.common.format import percent
from wardflow.reports.common.peak import busiest_stretch
from wardflow.reports.common.usage import MOST_STEPS, measure_usage, most_at_once
from wardflow_schemas.day import ScheduledTask


def task(request, start, end):
    return ScheduledTask(request=request, task=1, agv="1", cart="1", depart=start, start=start, end=end)


@pytest.mark.parametrize("seed", range(10))
def test_the_most_at_once_equals_a_count_of_every_second(seed):
    draw = random.Random(seed)
    spans = [(start, start + draw.randrange(30)) for start in draw.choices(range(70), k=2 * seed)]
    in_use = [sum(start <= second < end for start, end in spans) for second in range(100)]
    assert most_at_once(spans, range(0, 101, 10)) == [max(in_use[first : first + 10]) for first in range(0, 100, 10)]


def test_a_schedule_of_many_days_keeps_its_curves_short():
    site, day = corridor(), [request(name, ("A", "B", 0, 0), cart_type="food") for name in "RS"]
    usage = measure_usage(result_of(site, day, [task("R", 0, 10), task("S", 60 * 86400, 60 * 86400 + 10)]))
    assert len(usage.agvs) <= MOST_STEPS
    assert sum(usage.agvs) == sum(usage.tasks_by_type["food"]) == 2


def test_the_busiest_stretch_weighs_work_and_not_the_number_of_tasks():
    peak = busiest_stretch([task("a", 0, 10), task("b", 20, 30), task("long", 7300, 7400)])
    assert (peak.start, peak.end, [item.request for item in peak.tasks]) == (7200, 9000, ["long"])


def test_nearly_all_is_never_shown_as_all():
    assert [percent(share) for share in (0, 0.00001, 0.975, 0.99999, 1)] == ["0%", "0.1%", "97.5%", "99.9%", "100%"]


def test_a_days_tables_hold_its_figures_and_keep_names_as_text(tmp_path):
    # One AGV departs at 07:59, carries for 80 s twice, and ends at 08:11:20: busy for 220 of 740 s.
    rows = ["R,1,food,A,B,08:00,08:00,", "R,2,food,B,A,08:10,08:10,", "=1+1,1,food,A,Roof,08:00,08:00,"]
    wardflow("replay", write_site(tmp_path), write_rows(tmp_path, *rows), "--out", tmp_path, *QUICK)
    tables = tmp_path / "tables"
    assert rows_of(tables / "agvs.csv", "tasks", "carrying_minutes", "empty_minutes", "busy_percent") == [
        ("2", "2.7", "1", "29.7")
    ]
    assert rows_of(tables / "carts.csv", "cart_type", "carts", "in_use_percent", "price") == [
        ("food", "1", "91.9", "200")
    ]
    in_use = {
        time: figures for time, *figures in rows_of(tables / "in-use.csv", "time", "tasks_starting", "agvs", "carts")
    }
    assert [in_use[f"{time}:00"] for time in ("07:59", "08:00", "08:05", "08:12")] == [
        ["0", "1", "0"],
        ["1", "1", "1"],
        ["0", "0", "1"],
        ["0", "0", "0"],
    ]
    assert rows_of(tables / "refused.csv", "request") == [("'=1+1",)]


@pytest.mark.parametrize(
    ("flags", "said", "proven"),
    [
        ([], "the 2 tasks between 08:00 and 08:00 alone need 2", True),
        (["--no-bounds"], "The lower bounds were not worked out", False),
        (["--agvs", 1], "1 of 2 requests is served late", False),
    ],
)
def test_a_fleet_is_called_proven_only_when_it_meets_its_bound_on_time(tmp_path, flags, said, proven):
    day = write_rows(tmp_path, "R,1,food,A,B,08:00,08:00,", "S,1,food,A,B,08:00,08:00,")
    wardflow("replay", write_site(tmp_path), day, "--out", tmp_path, "--iterations", 30, *flags)
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</main>")[0]
    assert said in page
    assert ("proven minimal" in page) == proven


def test_a_day_with_incidents_lists_them_and_claims_no_minimum(tmp_path):
    day = write_rows(tmp_path, "R,1,food,A,B,08:00,08:00,")
    wardflow("replay", write_site(tmp_path), day, "--out", tmp_path, "--iterations", 30, "--delays", 1)
    assert rows_of(tmp_path / "tables/incidents.csv", "kind", "subject", "task") == [("delay", "R", "1")]
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</main>")[0]
    assert "this schedule is not measured against them" in page
