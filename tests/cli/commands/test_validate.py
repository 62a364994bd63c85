"""`init` and `validate`."""

import csv
import datetime as dt

import pytest

from tests.support.days import DISTANCES, wardflow, write_orders, write_rows, write_site
from wardflow.files.requests.catalogue import COLUMNS


@pytest.mark.parametrize(("flags", "day"), [((), "day.csv"), ((), "catalogue.csv"), (("--example",), "day-1.csv")])
def test_init_writes_files_without_a_fault(tmp_path, flags, day):
    assert wardflow("init", tmp_path / "new", *flags).exit_code == 0
    result = wardflow("validate", tmp_path / "new" / "site.toml", tmp_path / "new" / day)
    assert result.exit_code == 0
    assert result.output.endswith("0 faults, 0 warnings.\n")


def test_init_shows_every_timetable_column_in_use(tmp_path):
    wardflow("init", tmp_path)
    lines = (tmp_path / "catalogue.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    assert {column for row in rows for column, cell in row.items() if cell} >= set(COLUMNS.incidental)


def test_a_long_log_is_judged_date_by_date(tmp_path):
    dates = [dt.date(2026, 1, 1) + dt.timedelta(days) for days in range(120)]
    log, mapping = write_orders(tmp_path, *(f"{order},A,B,{date} 21:00" for date in dates for order in (1, 2)))
    result = wardflow("validate", write_site(tmp_path, top='closes = "22:00"'), log, "--mapping", mapping)
    assert result.output.endswith("120 dates, from 2026-01-01 to 2026-04-30.\n0 faults, 0 warnings.\n")


def test_a_catalogue_is_told_from_a_day(tmp_path):
    header = "request,task,cart_type,from,to,earliest,window,demand,per_week"
    catalogue = write_rows(tmp_path, "R,1,food,A,B,09:00,fixed,planned,3.5", header=header)
    result = wardflow("validate", write_site(tmp_path), catalogue)
    assert result.exit_code == 0 and "Requests on an average day: Mon 0.5, Tue 0.5" in result.output


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "day.csv").write_text("mine")
    assert wardflow("init", tmp_path).exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("day.csv", "mine")]


def test_the_faults_of_three_files_come_at_once(tmp_path):
    site = write_site(tmp_path, DISTANCES.replace("A,60,0,60", "A,60,0,-6"), top="closse = 1")
    rows = ["R1,1,linnen,A,B,09:00,09:30,", "R2,1,food,Dpot,B,soon,09:30,", "R3,1,food,A,B,10:00,09:00,"]
    result = wardflow("validate", site, write_rows(tmp_path, *rows))
    assert result.exit_code == 2
    assert result.output.replace(f"Error: {tmp_path}/", "").splitlines() == [
        "site.toml, line 5, key closse: is not a setting; the nearest known name is 'closes'",
        "distances.csv, line 3, column B: '-6' is negative",
        "day.csv, line 2, column cart_type: 'linnen' is not a cart type of the site; the nearest known name is 'linen'",
        "day.csv, line 3, column earliest: 'soon' is not a time such as 07:05, 7:05 PM, 7h05 or 2026-12-21 07:05",
        "day.csv, line 3, column from: 'Dpot' is not a place of the site; the nearest known name is 'Depot'",
        "day.csv, line 4, column latest: the window from 10:00 to 09:00 ends before it starts",
        "6 faults, 0 warnings.",
    ]


@pytest.mark.parametrize(("hour", "verdict", "status"), [("00", "Error", 2), ("09", "Warning", 0)])
def test_a_request_out_of_the_depots_reach_is_a_fault_unless_an_agv_may_be_near(tmp_path, hour, verdict, status):
    day = write_rows(tmp_path, f"R1,1,food,C,A,{hour}:00,{hour}:02,{hour}:00")
    result = wardflow("validate", write_site(tmp_path), day)
    assert result.exit_code == status
    assert f"{verdict}: {day}, line 2, column latest: task 1 must start by {hour}:02:00" in result.output
    assert f"an AGV that leaves the depot at {hour}:00:00 cannot be at 'C' before {hour}:03:00" in result.output


@pytest.mark.parametrize(
    ("distances", "rows", "message"),
    [
        (DISTANCES, ["R1,1,food,A,B,09:00,09:00,"], "line 2, column latest: the window from 09:00 to 09:00 has zero"),
        (DISTANCES, ["R1,1,food,A,B,9:00,9:30,", "R1,2,food,C,A,10:00,10:30,"], "task 1 leaves the cart at 'B'"),
        (DISTANCES, ["R1,1,food,A,B,9:00,9:30,", "R1.,2,food,B,A,10:00,10:30,"], "request 'R1.' has no task 1"),
        ("place,Depot,A\nDepot,0,12000\nA,9000,0", [], "such as centimetres"),
        ("place,Depot,A\nDepot,0,0.12\nA,0.09,0", [], "such as kilometres"),
        ("place,Depot,A\nDepot,0,50\nA,-,0", [], "no way from 'A' back to the depot"),
    ],
)
def test_a_likely_slip_is_a_warning(tmp_path, distances, rows, message):
    result = wardflow("validate", write_site(tmp_path, distances), write_rows(tmp_path, *rows))
    assert result.exit_code == 0
    assert any(line.startswith("Warning") and message in line for line in result.output.splitlines())
