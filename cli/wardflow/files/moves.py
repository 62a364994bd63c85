"""`moves.csv`: what AGVs do apart from requests."""

import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import get_args
from zoneinfo import ZoneInfo

from wardflow.errors import Fault, InputError
from wardflow.files.schedule import FirstSpellings
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import TableFormat, read_table
from wardflow.files.tables.writing import csv_text
from wardflow.files.values.names import Names, parse_name
from wardflow.files.values.numbers import one_of
from wardflow.files.values.times import TimeParser
from wardflow.input_warnings import announce
from wardflow_schemas.clock import clock
from wardflow_schemas.day import Move, Purpose, ScheduledTask
from wardflow_schemas.site import Site

MOVES_FILE = "moves.csv"
COLUMNS = TableFormat(required=("agv", "purpose", "cart", "from", "to", "depart", "start", "end"))
PURPOSES: tuple[Purpose, ...] = get_args(Purpose)


def move_cells(move: Move) -> tuple[str, ...]:
    times = clock(move.depart), clock(move.start), clock(move.end)
    return move.agv, move.purpose, move.cart or "", move.origin, move.destination, *times


def moves_csv(moves: Iterable[Move]) -> str:
    return csv_text(COLUMNS.required, map(move_cells, moves))


def holds_moves(path: Path) -> bool:
    """Whether the file has the columns of a table of moves. A user's own file may have the same name."""
    return _why_no_moves(path) is None


def _why_no_moves(path: Path) -> str | None:
    try:
        read_table(path, COLUMNS, Findings())
    except InputError as error:
        return error.faults[0].cause
    return None


def read_moves_if_ours(
    path: Path, site: Site, schedule: Sequence[ScheduledTask], *, date: dt.date | None
) -> tuple[Move, ...]:
    """For a file that nobody named, but that lies beside a schedule. One of another kind gets only a warning."""
    if (cause := _why_no_moves(path)) is None:
        return read_moves(path, site, schedule, date=date)
    announce([Fault(f"is not a table of AGV moves, so the schedule is checked without it: {cause}", path)])
    return ()


def read_moves(
    path: Path | str, site: Site, schedule: Sequence[ScheduledTask] = (), *, date: dt.date | None = None
) -> tuple[Move, ...]:
    """The rows in the file's order, with names spelt as in `site` and `schedule`. Times with dates need `date`."""
    findings, places = Findings(), Names(site.places)
    table = read_table(Path(path), COLUMNS, findings, expected=site.places)
    agvs, carts = FirstSpellings(row.agv for row in schedule), FirstSpellings(row.cart for row in schedule)
    parse_purpose = one_of(PURPOSES)
    parse_time = TimeParser(table.texts("depart", "start", "end")).since_start(date, ZoneInfo(site.timezone))
    moves = []
    for row in table.rows:
        agv, purpose = table.required(row, "agv", parse_name), table.required(row, "purpose", parse_purpose)
        cart = table.required(row, "cart", parse_name) if purpose == "carry" else None
        if purpose not in (None, "carry") and table.text(row, "cart"):
            table.fault(row, "cart", f"must be empty, as an AGV takes no cart to {purpose}")
        origin, destination = (table.required(row, column, parse_name) or "" for column in ("from", "to"))
        depart, start, end = (table.required(row, column, parse_time) or 0 for column in ("depart", "start", "end"))
        if agv and purpose:
            moves.append(
                Move(
                    agv=agvs.of(agv),
                    purpose=purpose,
                    cart=cart and carts.of(cart),
                    origin=places.spelling(origin),
                    destination=places.spelling(destination),
                    depart=depart,
                    start=start,
                    end=end,
                )
            )
    findings.raise_faults()
    return tuple(moves)
