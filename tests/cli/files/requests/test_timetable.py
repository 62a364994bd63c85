"""Quantities, deadlines, weekdays and streams of orders, from the file to the days drawn."""

from statistics import fmean

import pytest

from tests.support.days import write_rows
from wardflow.errors import InputError
from wardflow.files import read_catalogue, read_day
from wardflow.files.values.weekdays import parse_weekdays
from wardflow.sizing.sampling import DayShape, sample_days

START = "request,task,cart_type,from,to,earliest"
NINE = 9 * 3600


def drawn(folder, site, columns, *rows, days=7, shape=None):
    catalogue = read_catalogue(write_rows(folder, *rows, header=f"{START},{columns}"), site)
    return list(sample_days(catalogue, days, 0, shape).values())


def test_a_quantity_is_that_many_requests_alike(tmp_path, site):
    rows = ["Lunch,1,food,A,B,09:00,09:30,3", "Lunch,2,food,B,A,10:00,10:30,", "Tea,1,food,A,B,15:00,15:30,1"]
    requests = read_day(write_rows(tmp_path, *rows, header=f"{START},latest,quantity"), site)
    assert [(each.id, len(each.tasks)) for each in requests] == [
        ("Lunch #1", 2),
        ("Lunch #2", 2),
        ("Lunch #3", 2),
        ("Tea", 1),
    ]


@pytest.mark.parametrize(("latest", "expected"), [("", 1800 - 80), ("09:10", 600), ("09:29", 1800 - 80)])
def test_a_task_starts_early_enough_to_be_delivered_in_time(tmp_path, site, latest, expected):
    path = write_rows(tmp_path, f"R,1,food,A,B,09:00,{latest},09:30", header=f"{START},latest,deliver_by")
    assert read_day(path, site)[0].tasks[0].latest == NINE + expected  # the trip takes 60 s, and handling 20 s


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Mon-Fri", "01234"),
        ("monday – friday", "01234"),
        ("Mon to Fri", "01234"),
        ("Mon, Wed", "02"),
        ("Tues & Thurs", "13"),
        ("Mo-Fr", "01234"),
        ("Fri-Mon", "0456"),
        ("Mon-Wed; Sat", "0125"),
        ("Daily", "0123456"),
        ("weekends", "56"),
        ("M/W/F", "024"),
        ("every Weds", "2"),
        ("working days only", "01234"),
        ("daily except Sun", "012345"),
        ("Mon-Fri, except Tue and Thu", "024"),
        ("周一到周五", "01234"),
    ],
)
def test_weekdays_are_read_as_timetables_write_them(cell, days):
    assert parse_weekdays(cell) == tuple(map(int, days))


def test_days_run_through_the_week_from_a_monday(tmp_path, site):
    rows = ["Round,1,food,A,B,09:00,09:30,Mon-Fri,2", "Extra,1,food,A,B,09:00,09:30,Sun,"]
    assert list(map(len, drawn(tmp_path, site, "latest,weekdays,quantity", *rows, days=9))) == [2] * 5 + [0, 1, 2, 2]


def test_per_week_is_spread_over_the_weekdays(tmp_path, site):
    days = drawn(tmp_path, site, "latest,weekdays,per_week", "R,1,food,A,B,09:00,09:30,Mon-Fri,2", days=700)
    assert not any(days[5::7] + days[6::7])
    assert sum(map(len, days)) / 100 == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("demand", [1, 1.5])
def test_orders_come_at_random_times_and_their_later_tasks_move_along(tmp_path, site, demand):
    rows = ["R,1,food,A,B,09:00,09:20,6,17:00,15", "R,2,food,B,A,10:00,10:30,,,"]
    days = drawn(tmp_path, site, "latest,per_day,until,lead_minutes", *rows, days=200, shape=DayShape(demand=demand))
    assert fmean(map(len, days)) == pytest.approx(6 * demand, rel=0.1) and len(set(map(len, days))) > 5
    orders = [(order.release, *order.tasks) for day in days for order in day]
    starts = [out.earliest for _, out, _ in orders]
    assert NINE <= min(starts) < NINE + 600 and 17 * 3600 - 600 < max(starts) <= 17 * 3600
    assert {
        (out.earliest - release, out.latest - out.earliest, back.earliest - out.earliest)
        for release, out, back in orders
    } == {(900, 1200, 3600)}


@pytest.mark.parametrize(
    ("columns", "cells", "column", "cause"),
    [
        ("latest,weekdays", "09:30,Mon-Fry", "weekdays", "is not days of the week"),
        ("latest,weekdays", "09:30,T", "weekdays", "is not days of the week"),
        ("latest,weekdays", "09:30,every other Mon", "weekdays", "is not days of the week"),
        ("latest,weekdays", "09:30,Sun except Sun", "weekdays", "leaves no day"),
        ("window,weekdays", "15,daily", "window", "give its end in a column latest"),
        ("latest,weekdays", "09:30,", "weekdays", "is empty"),
        ("latest,weekdays,per_week", "09:30,Sat-Sun,3", "per_week", "names only 2 of the days"),
        ("latest,weekdays,quantity", "09:30,daily,2.5", "quantity", "not a whole number of carts"),
        ("latest,per_day", "09:30,4", "until", "is needed with per_day"),
        ("latest,weekdays,until", "09:30,daily,17:00", "per_day", "is needed with until"),
        ("latest,weekdays", "08:30,daily", "latest", "08:30 is before earliest"),
        ("latest,deliver_by,weekdays", ",,daily", "latest", "fill it in, or deliver_by"),
        ("latest,weekdays,lead_minutes", "09:30,daily,-5", "lead_minutes", "negative"),
    ],
)
def test_a_wrong_cell_is_named(tmp_path, site, columns, cells, column, cause):
    with pytest.raises(InputError) as raised:
        drawn(tmp_path, site, columns, f"R,1,food,A,B,09:00,{cells}")
    [fault] = raised.value.faults
    assert (fault.file.name, fault.line, fault.field) == ("day.csv", 2, f"column {column}") and cause in fault.cause


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("deliver_by,weekdays", "09:01,daily", "'R1' will be refused: task 1 must end by 09:01"),
        ("latest,weekdays", "09:30,Sat", "miss the work of Saturday; draw 7 or more"),
        ("latest,per_week", "09:30,5", "2 planned requests each fall on any 5 days in 7"),
        ("latest,weekdays,quantity", "09:30,daily,0", "is 0, so 'R1' is left out"),
        ("latest,per_week", "09:30,0.01", "'R1' is so rare that it falls on none of the days drawn"),
        ("latest,per_week", "09:30,0", "is 0, so 'R1' is left out"),
        ("latest,per_day,until", "09:30,0,17:00", "is 0, so 'R1' is left out"),
        ("latest,weekdays,quantiy", "09:30,daily,3", "not read; if 'quantiy' means quantity, write that"),
        ("latest,per_day,until", "17:30,4,17:00", "moves along with each order"),
    ],
)
def test_what_would_make_the_purchase_too_low_is_a_warning(tmp_path, site, warnings, columns, cells, message):
    drawn(tmp_path, site, columns, *(f"R{number},1,food,A,B,09:00,{cells}" for number in (1, 2)), days=3)
    assert message in warnings[0]


def test_a_catalogue_is_not_taken_for_a_day_in_silence(tmp_path, site, warnings):
    read_day(write_rows(tmp_path, "R,1,food,A,B,09:00,09:30,9,17:00", header=f"{START},latest,per_day,until"), site)
    assert any("looks like a catalogue" in warning for warning in warnings)
    with pytest.raises(InputError, match="looks like a catalogue"):
        read_day(write_rows(tmp_path, "R,1,food,A,B,09:00,fixed,7", header=f"{START},window,per_week"), site)


@pytest.mark.parametrize("as_catalogue", [False, True])
def test_a_cart_that_is_fetched_the_next_morning_gets_the_time_to_write(tmp_path, site, warnings, as_catalogue):
    def fetched(earliest):
        rows = ["Supper,1,food,A,B,18:00,18:30", f"Supper,2,food,B,A,{earliest},08:30"]
        if as_catalogue:
            return drawn(tmp_path, site, "latest,weekdays", *(f"{row},daily" for row in rows))[0][0].tasks[1]
        return read_day(write_rows(tmp_path, *rows, header=f"{START},latest"), site)[0].tasks[1]

    back = fetched("32:00")
    assert (back.earliest, back.latest, warnings) == (32 * 3600, 32.5 * 3600, [])
    fetched("08:00")
    assert "line 3, column earliest: is before the task that it follows" in warnings[0]
    assert warnings[0].endswith("write 32:00")
