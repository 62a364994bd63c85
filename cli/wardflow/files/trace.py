"""`trace.csv`: what the AGVs of a simulated day did, to a hundredth of a second."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import get_args

from wardflow.errors import InputError
from wardflow.files.schedule import FirstSpellings
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import TableFormat, read_table
from wardflow.files.tables.writing import csv_text
from wardflow.files.values.names import Names, parse_name, quoted
from wardflow.files.values.numbers import one_of, parse_whole
from wardflow_schemas.clock import fine_clock
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.trace import Activity, TraceRow

TRACE_FILE = "trace.csv"
COLUMNS = TableFormat(required=("agv", "activity", "from", "to", "start", "end", "request", "task", "using"))
ACTIVITIES: tuple[Activity, ...] = get_args(Activity)

_FINE_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)


def trace_csv(rows: Iterable[TraceRow]) -> str:
    cells = (
        (r.agv, r.activity, r.origin, r.destination, fine_clock(r.start), fine_clock(r.end), r.request, r.task, r.using)
        for r in rows
    )
    return csv_text(COLUMNS.required, cells)


def holds_trace(path: Path) -> bool:
    """Whether the file has the columns of a trace. A user's own file may have the same name."""
    try:
        read_table(path, COLUMNS, Findings())
    except InputError:
        return False
    return True


def read_trace(path: Path | str, site: Site, requests: Sequence[Request] = ()) -> tuple[TraceRow, ...]:
    """The rows in the file's order, with names spelt as in `site` and `requests`."""
    findings, places, ids = Findings(), Names(site.places), Names(request.id for request in requests)
    table = read_table(Path(path), COLUMNS, findings, expected=site.places)
    agvs, parse_activity, rows = FirstSpellings(), one_of(ACTIVITIES), []
    for row in table.rows:
        agv, activity = table.required(row, "agv", parse_name), table.required(row, "activity", parse_activity)
        origin, destination = (table.required(row, column, parse_name) or "" for column in ("from", "to"))
        start, end = (table.required(row, column, _parse_time) or 0.0 for column in ("start", "end"))
        request = table.required(row, "request", parse_name) if table.text(row, "request") else None
        task = table.required(row, "task", parse_whole) if request else None
        using = table.required(row, "using", parse_name) if activity in ("ride", "pickup", "dropoff") else None
        if agv and activity:
            rows.append(
                TraceRow(
                    agv=agvs.of(agv),
                    activity=activity,
                    origin=places.spelling(origin),
                    destination=places.spelling(destination),
                    start=start,
                    end=end,
                    request=request and ids.spelling(request),
                    task=task,
                    using=using,
                )
            )
    findings.raise_faults()
    return tuple(rows)


def _parse_time(cell: str) -> float:
    if not (match := _FINE_CLOCK.fullmatch(cell.strip())):
        raise ValueError(f"{quoted(cell)} is not a time such as 07:05:30.25")
    return round(int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3].replace(",", ".")), 2)
