"""Weekdays, closing times and clock changes, from the files to the results."""

import re

import pytest

from tests.support.days import QUICK, schedule_in, summary_in, wardflow, write_orders, write_rows, write_site
from tests.support.studies import rows_of, study


def test_rounds_of_the_same_weekdays_are_all_bought_for(tmp_path, site):
    rows = [f"Clinic {n},1,linen,A,B,08:00,08:01,5,Mon-Fri" for n in range(4)]  # a second trip starts 140 s later
    header = "request,task,cart_type,from,to,earliest,latest,per_week,weekdays"
    assert "Buy 4 AGVs" in study(site, "--catalogue", write_rows(tmp_path, *rows, header=header), "--days", 7).output
    assert [agvs for (agvs,) in rows_of(tmp_path / "out/study.csv", "agvs")] == list("4444400")


def test_closing_time_holds_on_each_date_of_a_log(tmp_path):
    times = ["03-07 08:00", "03-07 21:58", "03-08 21:30", "03-08 21:58", "03-09 08:00"]  # the clocks change on the 8th
    log, mapping = write_orders(tmp_path, *(f"{n},A,B,2026-{time}" for n, time in enumerate(times)))
    site = write_site(tmp_path, top='closes = "22:00"')
    wardflow("replay", site, log, "--mapping", mapping, "--out", tmp_path, *QUICK)
    assert [row["request"] for row in schedule_in(tmp_path)] == ["0", "2", "4"]
    assert ["`closes` at" in each["reason"] for each in summary_in(tmp_path)["refused"]] == [True, True]
    assert "keeps every rule" in wardflow("check", site, log, tmp_path / "schedule.csv", "--mapping", mapping).output


def test_closing_in_the_small_hours_gets_a_hint(tmp_path):
    site, day = write_site(tmp_path, top='closes = "02:00"'), write_rows(tmp_path, "R,1,food,A,B,08:00,08:30,")
    assert "write 26:00" in wardflow("replay", site, day, "--out", tmp_path, *QUICK).output


@pytest.mark.parametrize(("date", "elapsed"), [("2026-11-01", "22:16:00"), ("2026-03-08", "20:16:00")])
def test_a_report_shows_wall_times_and_the_schedule_counts_from_the_days_start(tmp_path, date, elapsed):
    site, (log, mapping) = write_site(tmp_path, top='closes = "22:00"'), write_orders(tmp_path, f"1,A,B,{date} 21:15")
    done = wardflow("replay", site, log, "--mapping", mapping, "--out", tmp_path, "--iterations", 30)
    assert done.exit_code == 0 and [row["start"] for row in schedule_in(tmp_path)] == [elapsed]
    assert rows_of(tmp_path / "tables/agvs.csv", "first_depart") == [("21:15:00",)]
    page = re.sub(r"<(script|style).*?</\1>", "", (tmp_path / "report.html").read_text(), flags=re.DOTALL)
    for text in (done.output, page):
        assert set(re.findall(r"\b(2\d):\d\d", text)) == {"21"}
        assert "The clocks change" in text
