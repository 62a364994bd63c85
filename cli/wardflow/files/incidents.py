"""The incidents file: what goes wrong on the floor during a replay."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args
from zoneinfo import ZoneInfo

from wardflow.files.requests.rows import past_midnight
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import TableFormat, read_table
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.numbers import one_of, parse_whole
from wardflow.files.values.times import DAY, TimeParser
from wardflow_schemas.clock import WallClock
from wardflow_schemas.day import Incident, IncidentKind, Request
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.site import Site

COLUMNS = TableFormat(
    required=("incident",), optional=("time", "request", "task", "agv", "cart", "seconds", "earliest", "latest")
)


def read_incidents(
    path: Path | str, site: Site, requests: Sequence[Request], *, date: dt.date | None = None
) -> tuple[Incident, ...]:
    """The incidents in order of time. Those of one second keep the file's order."""
    findings, ids = Findings(), Names(request.id for request in requests)
    table = read_table(Path(path), COLUMNS, findings, expected=[request.id for request in requests])
    numbers = {request.id: {task.number for task in request.tasks} for request in requests}
    times = TimeParser(table.texts("time", "earliest", "latest"))
    parse_time, wall = times.since_start(date, ZoneInfo(site.timezone), on_wall=True), WallClock(date, site.timezone)
    parse_seconds = table.numbers("seconds").up_to(MAX_LEG_SECONDS)
    agvs, carts = Names(site.agv.ids), Names(name for kind in site.carts.values() for name in kind.ids)
    made_up = Names(["AGV", *site.carts])

    def parse_request(cell: str) -> str:
        name = parse_name(cell)
        if name not in ids:
            raise ValueError(f"{quoted(name)} is not a request of the day{ids.hint(name)}")
        return ids.spelling(name)

    def spelt(cell: str, real: Names) -> str:
        name = parse_name(cell)
        stem, _, number = name_key(name).rpartition("-")
        return f"{made_up.spelling(stem)}-{number}" if stem in made_up and name not in real else real.spelling(name)

    parsers: dict[str, Any] = {
        "request": parse_request,
        "task": parse_whole,
        "agv": lambda cell: spelt(cell, agvs),
        "cart": lambda cell: spelt(cell, carts),
        "seconds": lambda cell: round(parse_seconds(cell)),
    } | dict.fromkeys(("time", "earliest", "latest"), parse_time)
    incidents = []
    for row in table.rows:
        faults = len(findings.faults)
        kind = table.required(row, "incident", one_of(get_args(IncidentKind)))
        cells: dict[str, Any] = {column: table.optional(row, column, parse) for column, parse in parsers.items()}
        if cells["request"] and cells["task"] not in {None, *numbers[cells["request"]]}:
            table.fault(row, "task", f"request {quoted(cells['request'])} has no task {cells['task']}")
        if None not in (cells["earliest"], cells["latest"]) and past_midnight(cells["latest"], cells["earliest"]):
            cells["latest"] = wall.elapsed(wall.shown(cells["latest"]) + DAY)
        try:
            if kind and len(findings.faults) == faults:
                incidents.append(Incident(kind=kind, **cells))
        except ValueError as error:
            findings.add(table.about(row, str(error)))
    findings.raise_faults()
    return tuple(sorted(incidents, key=lambda incident: -1 if incident.time is None else incident.time))
