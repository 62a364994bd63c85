import pytest

from tests.support.days import QUICK, wardflow, write_rows, write_site
from tests.support.studies import rows_of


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


@pytest.mark.parametrize(("limit", "timed"), [("latest", "pickup"), ("deliver_by", "delivery")])
def test_a_days_report_says_what_is_on_time(tmp_path, limit, timed):
    day = write_rows(tmp_path, "R,1,food,A,B,08:00,08:30", header=f"request,task,cart_type,from,to,earliest,{limit}")
    wardflow("replay", write_site(tmp_path), day, "--out", tmp_path, *QUICK)
    assert f"Every {timed} is on time." in (tmp_path / "report.html").read_text(encoding="utf-8")
