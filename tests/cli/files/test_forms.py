"""An ordinary file gives the same schedule as a clean one."""

import csv
import datetime as dt
import io
import unicodedata
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from wardflow.files import read_dated_day, read_site
from wardflow.files.schedule import schedule_csv
from wardflow.simulation.run_day import run
from wardflow_schemas.options import Options

WESTERN = ("Dépôt", "Stérilisation", "Küche Süd", "Aile 3, étage 2")
CHINESE = ("仓库", "4-1病区药房", "急诊检验", "7#1楼")
SITE = """\
id = "forms"
timezone = "America/Toronto"
depot = "{depot}"
distances = "{distances}"
[agv]
cost = 1000
speed = 0.5
pickup_seconds = 10
dropoff_seconds = 10
cost_per_empty_minute = 1
[carts.linen]
cost = 100
[carts.food]
cost = 200
"""


def clean_tables(places):
    depot, a, b, c = places
    day = [
        ["request", "task", "cart_type", "from", "to", "earliest", "latest", "release", "priority"],
        ["R1", "1", "linen", a, b, "07:05", "07:10", "", ""],
        ["R1", "2", "linen", b, c, "12:05", "12:35", "", ""],
        ["R2", "1", "food", c, a, "07:05", "07:06", "", "stat"],
        ["R3", "1", "food", b, a, "19:05", "19:35", "18:30", ""],
        ["R4", "1", "linen", c, b, "23:50", "24:20", "", ""],
        ["R4", "2", "linen", b, a, "24:40", "25:10", "", ""],
    ]
    distances = [
        ["place", depot, a, b, c],
        [depot, "0", "60.5", "120", "1180.5"],
        [a, "61", "0", "70.25", "130"],
        [b, "125", "75", "0", "80.5"],
        [c, "185", "135", "85", "0"],
    ]
    return day, distances


def text(rows, separator=",", end="\n", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end, **dialect).writerows(rows)
    return out.getvalue()


def cells(change):
    return lambda rows: text([[change(cell) for cell in row] for row in rows])


def titles(change):
    return lambda rows: text([[change(title) for title in rows[0]], *rows[1:]])


def seconds_of(cell):
    return int(cell[:2]) * 3600 + int(cell[3:]) * 60 if cell[2:3] == ":" else None


def times(change):
    """Spell each time anew, from the moment on 21 December 2026 that it stands for."""

    def spelt(cell):
        seconds = seconds_of(cell)
        return cell if seconds is None else change(MIDNIGHT + dt.timedelta(seconds=seconds))

    return cells(spelt)


def workbook(change=lambda cell: cell, above=0):
    def save(rows):
        book = openpyxl.Workbook()
        book.active.append(["Read me first"])
        sheet = book.create_sheet("Data")
        for row in [*[["Week 52"]] * above, *([change(cell) or None for cell in row] for row in rows)]:
            sheet.append(row)
        out = io.BytesIO()
        book.save(out)
        return out.getvalue()

    return save


def typed(time):
    def change(cell):
        if (seconds := seconds_of(cell)) is not None:
            return time(seconds)
        return float(cell) or "0" if cell.replace(".", "").isdigit() else cell

    return change


def decimal_commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def shuffled_names(rows):
    """Every other mention of a name is spelt differently."""
    return text([rows[0], *([cell.upper() if at % 2 else cell for cell in row] for at, row in enumerate(rows[1:], 0))])


MIDNIGHT = dt.datetime(2026, 12, 21, tzinfo=ZoneInfo("America/Toronto"))
NAIVE = MIDNIGHT.replace(tzinfo=None)
FORMS = {
    "tsv": lambda rows: text(rows, "\t"),
    "xlsx of text": workbook(),
    "xlsx below a title": workbook(above=2),
    "xlsx time cells": workbook(typed(lambda seconds: (NAIVE + dt.timedelta(seconds=seconds)).time())),
    "xlsx duration cells": workbook(typed(lambda seconds: dt.timedelta(seconds=seconds))),
    "xlsx date cells": workbook(typed(lambda seconds: NAIVE + dt.timedelta(seconds=seconds))),
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 big-endian with a mark": lambda rows: f"\ufeff{text(rows)}".encode("utf-16-be"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "gb18030": lambda rows: text(rows).encode("gb18030"),
    "crlf": lambda rows: text(rows, end="\r\n"),
    "cr": lambda rows: text(rows, end="\r"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "semicolons": lambda rows: text(rows, ";"),
    "decimal commas": lambda rows: text(decimal_commas(rows), ";"),
    "quoted decimal commas": lambda rows: text(decimal_commas(rows)),
    "thousands": lambda rows: text(decimal_commas(rows), ";").replace("1180,5", "1.180,5"),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "header in capitals": lambda rows: text(
        [[title.upper() if title.isascii() else title for title in rows[0]], *rows[1:]]
    ),
    "header with spaces": titles(lambda title: title.replace("_", " ")),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "rows reversed": lambda rows: text([rows[0], *rows[:0:-1]]),
    "padded cells": cells(lambda cell: f"  {cell}\xa0"),
    "padding outside quotes": lambda rows: text(rows, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "extra column": lambda rows: text([[*rows[0], "Notes"], *([*row, 'see "B",\nthen C'] for row in rows[1:])]),
    "title rows": lambda rows: 'Transports, week 52\n"Final" version\n\n' + text(rows),
    "blank rows": lambda rows: text(rows, end="\n\n,,,\n"),
    "trailing separators": lambda rows: text([[*row, "", ""] for row in rows]),
    "empty first column": lambda rows: text([["", *row] for row in rows]),
    "names in another case": shuffled_names,
    "decomposed accents": cells(lambda cell: unicodedata.normalize("NFD", cell)),
    "7:05": times(lambda at: f"{at.hour}:{at:%M}"),
    "07:05:00": times(lambda at: f"{at:%H:%M:%S}"),
    "7:05 PM": times(lambda at: f"{(at.hour - 1) % 12 + 1}:{at:%M} {'AM' if at.hour < 12 else 'PM'}"),
    "7h05": times(lambda at: f"{at.hour}h{at:%M}"),
    "7 h 05": times(lambda at: f"{at.hour} h {at:%M}"),
    "7.05 Uhr": times(lambda at: f"{at.hour}.{at:%M} Uhr"),
    "local dates": times(lambda at: f"{at:%Y-%m-%d %H:%M}"),
    "dates with an offset": times(lambda at: at.isoformat()),
    "dates in UTC": times(lambda at: f"{at.astimezone(dt.UTC):%Y-%m-%dT%H:%M:%S.000Z}"),
    "German dates": times(lambda at: f"{at:%d.%m.%Y %H:%M}"),
    "American dates": times(lambda at: f"{at:%m/%d/%Y %I:%M} {'AM' if at.hour < 12 else 'PM'}"),
    "Chinese dates": times(lambda at: f"{at.year}年{at.month}月{at.day}日 {at:%H:%M}"),
}


def scheduled(folder, places, form, mark=b""):
    folder.mkdir(exist_ok=True)
    for name, rows in zip(("day", "distances"), clean_tables(places), strict=True):
        content = form(rows)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    (folder / "site.toml").write_bytes(mark + SITE.format(depot=places[0], distances="distances").encode())
    site = read_site(folder / "site.toml")
    day = read_dated_day(folder / "day", site)
    result = run(site, day.requests, Options(iterations=5), bounds=False, date=day.date)
    return site, day.requests, schedule_csv(result.schedule)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return {places: scheduled(tmp_path_factory.mktemp("clean"), places, text) for places in (WESTERN, CHINESE)}


def test_the_clean_file_is_read_as_written(clean):
    site, requests, schedule = clean[WESTERN]
    assert site.travel_seconds[site.places.index("Dépôt")][site.places.index("Aile 3, étage 2")] == 2361
    assert [(task.earliest, task.latest) for task in requests[3].tasks] == [(85_800, 87_600), (88_800, 90_600)]
    assert (requests[1].priority, requests[2].release) == ("stat", 66_600)
    assert len(schedule.splitlines()) == 7


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_schedule(tmp_path, clean, form):
    places = CHINESE if form == "gb18030" else WESTERN
    assert scheduled(tmp_path, places, FORMS[form]) == clean[places]


def test_a_site_file_may_have_a_byte_order_mark(tmp_path, clean):
    assert scheduled(tmp_path, WESTERN, text, mark=b"\xef\xbb\xbf") == clean[WESTERN]
