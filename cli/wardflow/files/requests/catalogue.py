"""The catalogue: the requests that may come up, and how often."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import get_args

from wardflow.files.requests.catalogue_doubts import doubt_entry, doubt_working_week
from wardflow.files.requests.catalogue_entry import (
    USUAL_LEAD,
    USUAL_WINDOWS,
    CatalogueRequest,
    CatalogueTask,
    Demand,
    Window,
)
from wardflow.files.requests.grouping import group_rows
from wardflow.files.requests.rows import (
    RequestRows,
    RequestRowsReader,
    doubt_next_day,
    past_midnight,
    require_room_for_numbers,
    shared,
    unknown_names,
)
from wardflow.files.tables.columns import TableFormat, title_key
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.sheets import Line, read_sheets
from wardflow.files.tables.table import Table, read_table
from wardflow.files.values.names import Names
from wardflow.files.values.numbers import one_of
from wardflow.files.values.times import DAY, parse_clock
from wardflow.files.values.weekdays import WHOLE_WEEK, parse_weekdays
from wardflow_schemas.clock import short_clock
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes

MAX_PER_DAY = 10_000

LIMITS = ("window", "latest", "deliver_by")
FREQUENCIES = ("weekdays", "per_week", "per_day")
COLUMNS = TableFormat(
    required=("request", "task", "cart_type", "from", "to", "earliest"),
    optional=("window", "demand", "per_week", "priority"),
    incidental=("latest", "deliver_by", "quantity", "weekdays", "per_day", "until", "lead_minutes"),
    choices=(LIMITS, FREQUENCIES),
)


def read_catalogue(path: Path | str, site: Site) -> tuple[CatalogueRequest, ...]:
    """The requests, sorted by id. An unknown name is a fault here, as it would be missing from every drawn day."""
    findings = Findings()
    catalogue = examine_catalogue(Path(path), site, site.places, list(site.carts), findings)
    findings.raise_faults()
    return catalogue


def is_catalogue(path: Path, expected: Collection[str]) -> bool:
    """Whether the file's header says how often a request comes up, or has what only a catalogue has."""
    lines = (line for sheet in read_sheets(path, Findings(), expected=expected) for line in sheet.head())
    header = max((line.cells for line in lines), key=COLUMNS.count_needed, default=[])
    keys = set(map(title_key, header))
    of_a_day = keys & {"release", "date"} and not keys & {"perweek", "perday"}
    return bool(keys & set(map(title_key, FREQUENCIES)) or keys >= {"window", "demand"}) and not of_a_day


def examine_catalogue(
    path: Path, site: Site | None, places: Sequence[str], cart_types: Sequence[str], findings: Findings
) -> tuple[CatalogueRequest, ...]:
    table = read_table(path, COLUMNS, findings, expected=[*places, *cart_types])
    if not table.rows:
        findings.add(table.about(table.header, "has no rows below its header"))
    known = Names(places), Names(cart_types)
    cells_reader, entry_reader = RequestRowsReader(table, *known, {}), _EntryReader(table)
    travel, entries = TravelTimes(site) if site else None, []
    for group in group_rows(table):
        before, cells = len(findings.faults), cells_reader.read(group.rows)
        for fault in unknown_names(table, cells, *known):
            findings.add(fault)
        entries.append(entry_reader.read(cells))
        if len(findings.faults) == before:
            doubt_entry(table, cells, entries[-1], travel)
    doubt_working_week(table, entries)
    return tuple(entries)


def _ends_before(task: CatalogueTask, time: int) -> bool:
    return task.occurrence(0, USUAL_WINDOWS).latest < time


def _parse_window(cell: str) -> Window:
    try:
        return one_of(tuple(USUAL_WINDOWS))(cell)
    except ValueError as error:
        raise ValueError(f"{error}; for a window of another length, give its end in a column latest") from None


class _EntryReader:
    def __init__(self, table: Table) -> None:
        self._table, self._numbers = table, table.numbers("per_week", "per_day", "lead_minutes")
        self._demand = one_of(get_args(Demand))

    def read(self, cells: RequestRows) -> CatalogueRequest:
        table, rows, tasks = self._table, cells.rows, self._tasks(cells)
        per_day = shared(table, rows, "per_day", self._numbers.up_to(MAX_PER_DAY))
        lead = shared(table, rows, "lead_minutes", self._numbers.up_to(DAY // 60))
        demand = shared(table, rows, "demand", self._demand)
        if demand == "planned" and lead is not None:
            table.warn(rows[0], "lead_minutes", "is not used, as a planned request is known before the day starts")
        if per_day is not None:
            require_room_for_numbers(table, rows[0], cells.id)
        weekdays, per_week = self._days(rows)
        for column, frequency in (("per_week", per_week), ("per_day", per_day)):
            if frequency == 0:
                table.warn(rows[0], column, f"is 0, so {cells.id!r} is left out")
        return CatalogueRequest(
            id=cells.id,
            cart_type=cells.cart_type,
            tasks=tasks,
            demand=demand or ("planned" if per_day is None and lead is None else "on-demand"),
            per_week=per_week,
            priority=cells.priority,
            quantity=cells.quantity,
            weekdays=weekdays,
            per_day=per_day,
            spread=self._spread(rows, tasks[0]),
            lead=USUAL_LEAD if lead is None else round(60 * lead),
        )

    def _days(self, rows: Sequence[Line]) -> tuple[tuple[int, ...], float]:
        """The days on which it may come up, and on how many of them it does."""
        table = self._table
        if not any(table.text(row, column) for row in rows for column in FREQUENCIES):
            table.require_one(rows[0], FREQUENCIES)
        weekdays = shared(table, rows, "weekdays", parse_weekdays) or WHOLE_WEEK
        per_week = shared(table, rows, "per_week", self._numbers.up_to(7))
        if per_week is not None and per_week > len(weekdays):
            table.fault(rows[0], "per_week", f"is {per_week:g}, but weekdays names only {len(weekdays)} of the days")
        return weekdays, len(weekdays) if per_week is None else per_week

    def _spread(self, rows: Sequence[Line], first: CatalogueTask) -> int:
        table = self._table
        until = shared(table, rows, "until", parse_clock)
        has_until, has_per_day = (any(table.text(row, column) for row in rows) for column in ("until", "per_day"))
        if has_per_day and not has_until:
            table.fault(rows[0], "until", "is needed with per_day: it is the time of the day's last order")
        if has_until and not has_per_day:
            table.fault(rows[0], "per_day", "is needed with until; for a single request's window, write latest")
        if until is None or not has_per_day:
            return 0
        spread = until - first.earliest + (DAY if until < first.earliest else 0)
        if not 0 <= spread <= DAY:
            table.fault(rows[0], "until", "must lie within 24 hours after earliest")
        column, limit = ("deliver_by", first.deliver_by) if first.latest is None else ("latest", first.latest)
        if limit is not None and limit - first.earliest >= spread > 2 * 3600:
            cause = f"moves along with each order, which so has {short_clock(limit - first.earliest)} hours"
            table.warn(rows[0], column, f"{cause}; write it for an order at {short_clock(first.earliest)}")
        return spread

    def _tasks(self, cells: RequestRows) -> tuple[CatalogueTask, ...]:
        table, tasks, faults = self._table, list[CatalogueTask](), len(self._table.findings.faults)
        for row, number, origin, destination in cells.tasks:
            typed = table.required(row, "earliest", parse_clock) or 0
            shift = DAY if tasks and past_midnight(typed, tasks[-1].earliest) else 0
            table.require_one(row, LIMITS)
            window = table.optional(row, "window", _parse_window)
            latest, deliver_by = (self._limit(row, column, typed, shift) for column in ("latest", "deliver_by"))
            if window and latest is not None:
                table.warn(row, "window", "is not used, as the row has a latest")
            task = CatalogueTask(
                number=number,
                origin=origin,
                destination=destination,
                earliest=typed + shift,
                window=window if latest is None else None,
                latest=latest,
                deliver_by=deliver_by,
            )
            if tasks and len(table.findings.faults) == faults and _ends_before(task, tasks[-1].earliest):
                doubt_next_day(table, row, task.earliest, tasks[-1].earliest)
            tasks.append(task)
        return tuple(tasks)

    def _limit(self, row: Line, column: str, earliest: int, shift: int) -> int | None:
        """`shift` is how far the row's `earliest` was moved, to follow a task before midnight."""
        limit = self._table.optional(row, column, parse_clock)
        if limit is None:
            return None
        limit += DAY if past_midnight(limit, earliest) else 0
        if limit < earliest:
            self._table.fault(row, column, f"{short_clock(limit)} is before earliest, {short_clock(earliest)}")
        return limit if shift and limit >= earliest + shift else limit + shift
