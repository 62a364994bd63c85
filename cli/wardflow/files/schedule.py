"""`schedule.csv`."""

import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import TableFormat, read_table
from wardflow.files.tables.writing import csv_text
from wardflow.files.values.names import Names, name_key, parse_name
from wardflow.files.values.numbers import parse_whole
from wardflow.files.values.times import TimeParser
from wardflow_schemas.clock import clock
from wardflow_schemas.day import Request, ScheduledTask

COLUMNS = TableFormat(required=("request", "task", "agv", "cart", "depart", "start", "end"))


class FirstSpellings:
    """No list of AGVs or carts need exist, so `AGV 1` and `agv 1` are both spelt as the one that came first."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._by_key = {name_key(name): name for name in names}

    def of(self, name: str) -> str:
        return self._by_key.setdefault(name_key(name), name)


def schedule_csv(schedule: Iterable[ScheduledTask]) -> str:
    rows = ((r.request, r.task, r.agv, r.cart, clock(r.depart), clock(r.start), clock(r.end)) for r in schedule)
    return csv_text(COLUMNS.required, rows)


def read_schedule(
    path: Path | str, requests: Sequence[Request] = (), *, date: dt.date | None = None, timezone: str = "UTC"
) -> tuple[ScheduledTask, ...]:
    """The rows in the file's order, with ids spelt as in `requests`. Times with dates need the day's `date`."""
    findings, ids = Findings(), [request.id for request in requests]
    table = read_table(Path(path), COLUMNS, findings, expected=ids)
    known, agvs, carts = Names(ids), FirstSpellings(), FirstSpellings()
    parse_time = TimeParser(table.texts("depart", "start", "end")).since_start(date, ZoneInfo(timezone))
    schedule = []
    for row in table.rows:
        request, task = table.required(row, "request", parse_name), table.required(row, "task", parse_whole)
        agv = agvs.of(table.required(row, "agv", parse_name) or "")
        cart = carts.of(table.required(row, "cart", parse_name) or "")
        depart, start, end = (table.required(row, column, parse_time) or 0 for column in ("depart", "start", "end"))
        request = known.spelling(request or "")
        schedule.append(
            ScheduledTask(request=request, task=task or 0, agv=agv, cart=cart, depart=depart, start=start, end=end)
        )
    findings.raise_faults()
    return tuple(schedule)
