"""Another system's order log, read as it is."""

import datetime as dt

import pytest

from tests.support.days import QUICK, schedule_in, summary_in, wardflow, write_rows, write_site
from wardflow.errors import InputError
from wardflow.files import read_day, read_days, read_site

MAPPING = """\
window_minutes = 30
date_order = "day-first"
[columns]
request = "order_no"
from = "start_address"
to = "end_address"
earliest = "create_time"
release = "create_time"
priority = "急"
[defaults]
cart_type = "linen"
[names]
"Bay 3" = "C"
"1" = "stat"
"""
LOG = """\
order_no,start_address,end_address,create_time,finish_time,急
0001,A,B,03/04/2026 23:55:10,04/04/2026 00:10:00,
0002,bay 3,A,04/04/2026 08:00:00,04/04/2026 08:20:00,1
0003,A,Theatre,04/04/2026 09:00:00,04/04/2026 09:20:00,
"""


@pytest.fixture
def files(tmp_path):
    (tmp_path / "mapping.toml").write_text(MAPPING, encoding="utf-8")
    (tmp_path / "log.csv").write_text(LOG, encoding="utf-8")
    return write_site(tmp_path), tmp_path / "log.csv", tmp_path / "mapping.toml"


def test_a_log_splits_into_days_that_equal_clean_files(tmp_path, files):
    site = read_site(files[0])
    days = read_days(files[1], site, mapping=files[2])
    assert {name: day.date for name, day in days.items()} == {
        "log-2026-04-03": dt.date(2026, 4, 3),
        "log-2026-04-04": dt.date(2026, 4, 4),
    }
    clean = write_rows(tmp_path, "0001,1,linen,A,B,23:55:10,24:25:10,23:55:10")
    assert days["log-2026-04-03"].requests == read_day(clean, site)
    second = days["log-2026-04-04"].requests[0]
    assert (second.tasks[0].origin, second.release, second.priority) == ("C", 8 * 3600, "stat")


@pytest.mark.parametrize(
    ("date", "starts"),
    [((), ["23:56:10", "32:01:00"]), (("--date", "2026-04-04"), ["08:03:00"])],
    ids=["whole", "one day"],
)
def test_a_log_replays_and_outside_places_are_refused_by_name(tmp_path, files, date, starts):
    inputs = (*files[:2], "--mapping", files[2], *date)
    assert wardflow("replay", *inputs, "--out", tmp_path, *QUICK).exit_code == 1
    assert [row["start"] for row in schedule_in(tmp_path)] == starts
    [refusal] = summary_in(tmp_path)["refused"]
    assert refusal["request"] == "0003"
    assert "Theatre" in refusal["reason"]
    assert "keeps every rule" in wardflow("check", *inputs, tmp_path / "schedule.csv").output


def test_a_date_that_the_log_lacks_is_no_empty_day(files):
    with pytest.raises(InputError, match="has no request on 2026-03-04; its dates run from 2026-04-03"):
        read_day(files[1], read_site(files[0]), mapping=files[2], date=dt.date(2026, 3, 4))


def test_one_dated_day_that_runs_past_midnight_is_not_split(tmp_path, files):
    path = write_rows(tmp_path, "R1,1,linen,A,B,2026-04-03 06:00,06:30,", "R2,1,linen,A,B,2026-04-04 01:00,01:30,")
    assert [len(day.requests) for day in read_days(path, read_site(files[0])).values()] == [2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("window_minutes", "window_minuts", "line 1, key window_minuts: .* nearest known name is 'window_minutes'"),
        ("release =", "relase =", "key columns.relase: .* nearest known name is 'release'"),
        ('release = "create_time"', 'release = "known_at"', "the column 'known_at' is missing"),
        ("window_minutes = 30", "", "the column 'latest' is missing"),
        ("window_minutes = 30", 'encoding = "klingon"', "'klingon' is not an encoding"),
    ],
)
def test_a_wrong_mapping_is_named(files, old, new, message):
    files[2].write_text(MAPPING.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_day(files[1], read_site(files[0]), mapping=files[2])
