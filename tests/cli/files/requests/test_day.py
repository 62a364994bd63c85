"""Day files."""

import datetime as dt

import openpyxl
import pytest

from tests.support.days import DISTANCES, HEADER, write_rows, write_site
from wardflow.errors import InputError
from wardflow.files import day_csv, read_dated_day, read_day, read_site

ROW = "R1,1,linen,A,B,09:00,09:30,"
HOUR = 3600


def fault_of(path, site):
    with pytest.raises(InputError) as raised:
        read_day(path, site)
    return str(raised.value)


@pytest.mark.parametrize(
    ("earliest", "latest", "window"),
    [
        ("23:50", "00:20", (85_800, 87_600)),
        ("20:00", "08:00", (20 * HOUR, 32 * HOUR)),
        ("20:00", "08:01", (20 * HOUR, 8 * HOUR + 60)),  # over 12 hours: left backwards, to be refused
        ("10:00", "09:00", (10 * HOUR, 9 * HOUR)),
        ("12:05 AM", "12:05 p.m.", (300, 12 * HOUR + 300)),
        ("上午7:05", "下午7:05", (25_500, 68_700)),
        ("7h", "7 PM", (7 * HOUR, 19 * HOUR)),
        ("1899-12-31 23:00:00", "1900-01-01 01:30:00", (23 * HOUR, 25 * HOUR + 1800)),
        ("2026-12-21 23:50", "00:20", (85_800, 87_600)),
        ("21 Dec 2026 09:00", "21/12/2026 09:30", (9 * HOUR, 9 * HOUR + 1800)),
    ],
)
def test_a_window_is_read_as_meant(tmp_path, site, earliest, latest, window):
    [request] = read_day(write_rows(tmp_path, f"R1,1,linen,A,B,{earliest},{latest},"), site)
    assert (request.tasks[0].earliest, request.tasks[0].latest) == window


def test_a_task_moved_past_midnight_is_announced(tmp_path, site, warnings):
    day = read_dated_day(write_rows(tmp_path, "R1,1,linen,A,B,23:00,23:30,", "R1,2,linen,B,A,00:30,01:00,"), site)
    assert day.requests[0].tasks[1].earliest == 24 * HOUR + 1800
    assert "line 3, column earliest: is read as 24:30" in warnings[0]


def test_a_release_that_may_be_past_midnight_is_announced(tmp_path, site, warnings):
    day = read_dated_day(write_rows(tmp_path, "R1,1,linen,A,B,23:50,00:20,00:05"), site)
    assert day.requests[0].release == 300
    assert "if it is past midnight too, write 24:05" in warnings[0]


def test_dated_releases_keep_days_apart(tmp_path, site, warnings):
    day = read_dated_day(write_rows(tmp_path, f"{ROW}2026-12-21 08:00", f"R2{ROW[2:]}2026-12-22 08:00"), site)
    assert [request.tasks[0].earliest for request in day.requests] == [9 * HOUR, 33 * HOUR]
    assert "taken as one long day" in warnings[0]


def test_a_date_column_keeps_days_apart(tmp_path, site):
    path = write_rows(tmp_path, f"{ROW},2026-12-21", f"{ROW.replace('R1', 'R2')},2026-12-22", header=f"{HEADER},Date")
    assert [request.tasks[0].earliest for request in read_day(path, site)] == [9 * HOUR, 33 * HOUR]


def test_a_release_on_the_evening_before_is_known_in_advance(tmp_path, site):
    day = read_dated_day(write_rows(tmp_path, "R1,1,linen,A,B,2026-12-21 09:00,09:30,2026-12-20 18:00"), site)
    assert (day.date, day.requests[0].release) == (dt.date(2026, 12, 21), None)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["R1,1,linen,A,B,9.30,10:00,"], "line 2, column earliest: '9.30' is not a time"),
        (["R1,1,linen,A,B,0930,10:00,"], "line 2, column earliest: '0930' is not a time"),
        (["R1,1,linen,A,B,-1:00,10:00,"], "line 2, column earliest: '-1:00' is not a time"),
        (["R1,1,linen,A,B,09:00,NaN,"], "line 2, column latest: 'NaN' is not a time"),
        (["R1,1,linen,A,B,09:61,10:00,"], "more than 59 minutes"),
        (["R1,1,linen,A,B,13:00 AM,14:00,"], "no time on a 12-hour clock"),
        (["R1,1,linen,A,B,09:00,9999:00,"], "past the limit of 62 days"),
        (["R1,1,linen,A,B,03/04/2026 09:00,03/04/2026 09:30,"], "may have the day or the month first"),
        (["R1,1,linen,A,B,2026-02-30 09:00,09:30,"], "is no date on the calendar"),
        (["R1,1,linen,A,B,2026-03-08 02:30,03:30,"], "does not exist in America/Toronto"),
        (["R1,1,linen,A,B,2026-11-01 01:30,03:30,"], "write 2026-11-01T01:30:00-04:00 or 2026-11-01T01:30:00-05:00"),
        (["R1,1,linen,A,B,2026-12-21,09:30,"], "has a date but no time"),
        (["R1,1,linen,,B,09:00,09:30,"], "line 2, column from: is empty"),
        (["R1,1,linen,A,#REF!,09:00,09:30,"], "column to: holds the spreadsheet error #REF!"),
        (["R1,one,linen,A,B,09:00,09:30,"], "column task: 'one' is not a whole number"),
        (["2.02303E+12,1,linen,A,B,09:00,09:30,"], "an id that a spreadsheet has rounded"),
        (["R" * 201 + ROW[2:]], "longer than the limit of 200"),
        ([ROW, "", ROW], "line 4, column task: request 'R1' already has a task 1, on line 2"),
        ([ROW, "R1,2,food,B,A,10:00,10:30,"], "line 3, column cart_type: is 'food', but 'linen' on line 2"),
        ([f"{ROW}08:00", "R1,2,linen,B,A,10:00,10:30,08:30"], "line 3, column release: is '08:30', but '08:00'"),
        ([f"R1,{task},linen,A,B,09:00,09:30," for task in range(51)], "has 51 tasks; the limit is 50"),
        (["R1,1,linen,Ward 3, east,B,09:00,09:30,08:00"], "line 2: has 9 cells, but the header names 8"),
        ([ROW, 'R2,1,linen,"A,B,09:00,09:30,', "R3" + ROW[2:]], "line 3: a cell's quotation marks do not pair up"),
        (['R1,1,linen,"A,B,09:00,09:30,', 'R2,1,linen,A",B,09:00,09:30,'], "quotation marks do not pair up"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, site, rows, message):
    fault = fault_of(write_rows(tmp_path, *rows), site)
    assert fault.startswith(str(tmp_path / "day.csv"))
    assert message in fault


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (HEADER.replace("release", "relase"), "'relase' looks like a slip for 'release'"),
        (HEADER.replace("release", "Release time"), "'Release time' looks like a slip for 'release'"),
        (f"{HEADER},relase", "'relase' looks like a slip for 'release'"),
        (f"{HEADER},Priorité", "looks like a slip for 'priority'"),
        (HEADER.replace("earliest", "earlest"), "'earlest' looks like a slip for 'earliest'"),
        (HEADER.replace("cart_type", "kind"), "the column 'cart_type' is missing"),
        (f"{HEADER},FROM", "the column 'from' is there twice"),
        ("a,b,c", "no header row was found"),
    ],
)
def test_a_wrong_header_is_named(tmp_path, site, header, message):
    assert message in fault_of(write_rows(tmp_path, ROW, header=header), site)


def test_columns_that_only_resemble_a_present_one_are_extra(tmp_path, site):
    path = write_rows(tmp_path, f"{ROW},x,y,z", header=f"{HEADER},requester,released by,ward")
    assert len(read_day(path, site)) == 1


def test_a_release_column_in_another_language_is_not_passed_over_in_silence(tmp_path, site, warnings):
    read_dated_day(write_rows(tmp_path, f"{ROW}08:55", header=HEADER.replace("release", "Freigabe")), site)
    assert any("all is known in advance; not read: Freigabe" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged, password-protected, or no xls workbook"),
        (f"{HEADER}\n{ROW}\0".encode(), "not text"),
        (f"{HEADER}\nЗаказ{ROW[2:]}".encode("cp1251"), "line 2: the text is not UTF-8"),
        (f"{HEADER}\n南{ROW[2:]}".encode("gb18030"), "could be Windows-1252 or GB18030"),
        (f"{HEADER}\né{ROW[2:]}\n".encode() + f"è{ROW[2:]}".encode("cp1252"), "line 3: the text is not UTF-8"),
    ],
)
def test_bytes_that_cannot_be_read_safely_are_refused(tmp_path, site, content, message):
    (tmp_path / "day.csv").write_bytes(content)
    assert message in fault_of(tmp_path / "day.csv", site)


def test_the_sites_names_settle_a_doubtful_code_page(tmp_path):
    site = read_site(write_site(tmp_path, DISTANCES.replace("A", "南")))
    (tmp_path / "day.csv").write_bytes(f"{HEADER}\n{ROW.replace('A', '南')}".encode("gb18030"))
    assert read_day(tmp_path / "day.csv", site)[0].tasks[0].origin == "南"


def test_files_past_the_limits_are_refused(tmp_path, site):
    assert "limit of 200,000 rows" in fault_of(write_rows(tmp_path, *["R"] * 200_001), site)
    assert "limit of 200,000 rows" in fault_of(write_rows(tmp_path, "\n" * 2_000_000), site)
    assert "so it is no table" in fault_of(write_rows(tmp_path, "," * 2_000_000), site)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(65 * 2**20)
    assert "limit of 64 MB" in fault_of(tmp_path / "huge.csv", site)


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in (HEADER, *rows):
        book.active.append([cell or None for cell in row.split(",")])
    return book


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, site):
    book = book_of(f"{ROW}08:00", "R2" + ROW[2:])
    book.active.merge_cells("H2:H3")
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "day.xlsx")
    assert [request.release for request in read_day(tmp_path / "day.xlsx", site)] == [8 * HOUR, 8 * HOUR]


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(tmp_path, site):
    book_of(f"{ROW}=F2-5/1440").save(tmp_path / "day.xlsx")
    assert "line 2, column release: holds a formula that was never calculated" in fault_of(tmp_path / "day.xlsx", site)


def test_no_sheet_is_picked_from_two_that_fit(tmp_path, site):
    book = book_of(ROW)
    book.copy_worksheet(book.active)
    book.save(tmp_path / "day.xlsx")
    assert "'Sheet' and 'Sheet Copy' each hold such a table" in fault_of(tmp_path / "day.xlsx", site)


def test_a_written_day_reads_back(tmp_path, site):
    rows = ["=1+1,1,linen,A,B,09:00,25:30:01,00:00,stat", "''@x,1,food,A,Z,09:00,09:30,,", "# 7,1,food,A,B,9:00,9:30,,"]
    requests = read_day(write_rows(tmp_path, *rows, header=f"{HEADER},priority"), site)
    (tmp_path / "again.csv").write_text(day_csv(requests), encoding="utf-8")
    assert len(requests) == 3
    assert read_day(tmp_path / "again.csv", site) == requests
