"""Order logs of many dates, and days on which the clocks change."""

import datetime as dt

import pytest

from tests.support.days import ORDER_MAPPING, write_orders, write_rows
from wardflow.client.messages import day_on
from wardflow.errors import InputError
from wardflow.files import day_csv, read_dated_day, read_day, read_days, read_incidents
from wardflow_schemas.clock import WallClock

GOOD = "1,A,B,2026-10-30 07:00"
DOUBTFUL = ["2,A,B,2026-11-01 01:20", "2,A,B,2026-03-08 02:30", "2,A,B,2026-11-01 7:61", "2,,B,2026-11-01 09:00"]


@pytest.mark.parametrize("row", DOUBTFUL)
def test_a_date_judges_only_its_own_rows(tmp_path, site, row):
    log, mapping = write_orders(tmp_path, GOOD, row)
    assert [each.id for each in read_day(log, site, mapping=mapping, date=dt.date(2026, 10, 30))] == ["1"]
    with pytest.raises(InputError, match=r"orders\.csv, line 3, column"):
        read_days(log, site, mapping=mapping)


@pytest.mark.parametrize("setting", ['unreadable_rows = "skip"', 'skip_requests = ["2"]'])
@pytest.mark.parametrize("row", [*DOUBTFUL, "2,A,B,some day"])
def test_a_mapping_skips_rows_and_names_them(tmp_path, site, warnings, setting, row):
    log, mapping = write_orders(tmp_path, GOOD, row, "3,A,B,2026-10-31 07:00", mapping=f"{setting}\n{ORDER_MAPPING}")
    assert [day.requests[0].id for day in read_days(log, site, mapping=mapping).values()] == ["1", "3"]
    [warning] = warnings
    assert "line 3" in warning and "request '2' is skipped" in warning


@pytest.mark.parametrize(("which", "minutes"), [("first", 80), ("second", 140)])
def test_a_mapping_settles_the_repeated_hour(tmp_path, site, which, minutes):
    log, mapping = write_orders(tmp_path, DOUBTFUL[0], mapping=f'repeated_hour = "{which}"\n{ORDER_MAPPING}')
    assert read_day(log, site, mapping=mapping)[0].tasks[0].earliest == 60 * minutes


def test_ids_need_be_unique_only_within_a_date(tmp_path, site):
    rows = ["1,A,B,2026-04-06 08:00", "2,A,C,2026-04-06 23:55", "1,B,C,2026-04-07 00:05"]
    log, mapping = write_orders(tmp_path, *rows)
    days = read_days(log, site, mapping=mapping).values()
    assert [[each.id for each in day.requests] for day in days] == [["1", "2"], ["1"]]
    assert [each.id for each in read_day(log, site, mapping=mapping)] == ["1@2026-04-06", "1@2026-04-07", "2"]
    with pytest.raises(InputError, match="request '1' already has a task 1, on line 2"):
        read_days(write_orders(tmp_path, *rows, "1,A,B,2026-04-06 09:00")[0], site, mapping=mapping)


@pytest.mark.parametrize(("date", "elapsed"), [(dt.date(2026, 3, 8), 6), (dt.date(2026, 11, 1), 8)])
def test_once_the_date_is_known_a_typed_time_is_on_the_wall(tmp_path, site, date, elapsed):
    day = read_dated_day(write_rows(tmp_path, "R,1,food,A,B,07:00,07:05,"), site, date=date)
    assert day.requests[0].tasks[0].earliest == elapsed * 3600

    [sent] = day_on(date, site, day.requests)
    assert f"{sent.message.tasks[0].earliest:%F %H:%M}" == f"{date} 07:00"

    incidents = write_rows(tmp_path, "07:00,cancel,R", header="time,incident,request", name="incidents.csv")
    assert read_incidents(incidents, site, day.requests, date=date)[0].time == elapsed * 3600

    (tmp_path / "again.csv").write_text(day_csv(day.requests, WallClock(date, site.timezone)))
    assert read_dated_day(tmp_path / "again.csv", site) == day
