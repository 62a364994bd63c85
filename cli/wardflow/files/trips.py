"""A log of timed trips: where each loaded trip went, and when its pickup and its drop-off ended."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wardflow.errors import Fault
from wardflow.files.requests.mapping import ExportMapping, read_mapping
from wardflow.files.requests.rows import past_midnight
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table, TableFormat, read_table
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.times import DAY, TimeParser, WrittenTime, day_start
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes, no_way

COLUMNS = TableFormat(required=("from", "to", "loaded", "delivered"), incidental=("date",))


class ObservedTrip(NamedTuple):
    date: dt.date | None  # of its loading; None in a file without dates, which is one day
    loaded: int  # seconds since that day's start
    seconds: int  # from there to the end of its drop-off
    origin: str
    destination: str


def read_trips(path: Path, site: Site, *, mapping: Path | None = None) -> list[ObservedTrip]:
    """In order of time."""
    export = read_mapping(mapping, COLUMNS) if mapping else ExportMapping(table_format=COLUMNS)
    findings = Findings()
    table = read_table(path, export.table_format, findings, expected=site.places)
    if export.window is not None or export.skipped:
        findings.warnings.append(Fault("window_minutes and skip_requests have no effect on timed trips", mapping))
    reader, trips = _TripReader(table, site, export), []
    for row in table.rows:
        before = len(findings.faults)
        if trip := reader.read(row):
            trips.append((row, trip))
        if export.skips_unreadable and len(findings.faults) > before:
            findings.warnings.append(_skipping(findings.faults[before]))
            del findings.faults[before:]
    for fault in reader.unknown_places():
        if export.skips_unreadable:
            findings.warnings.append(_skipping(fault))
        else:
            findings.add(fault)
    if any(trip.date for _, trip in trips):
        for row in (row for row, trip in trips if not trip.date):
            table.fault(row, "loaded", "needs a date, as other rows have one")
    findings.raise_faults()
    return sorted(trip for _, trip in trips)


def _skipping(fault: Fault) -> Fault:
    return replace(fault, cause=f"skipped: {fault.cause}")


class _TripReader:
    def __init__(self, table: Table, site: Site, export: ExportMapping) -> None:
        self._table, self._export, self._zone = table, export, ZoneInfo(site.timezone)
        self._places, self._travel = Names(site.places), TravelTimes(site)
        self._times = TimeParser(table.texts("loaded", "delivered", "date"), export.date_order)
        self._unknown: dict[str, list[tuple[Line, str]]] = defaultdict(list)

    def read(self, row: Line) -> ObservedTrip | None:
        table = self._table
        origin, destination = self._place(row, "from"), self._place(row, "to")
        loaded, delivered = (table.required(row, column, self._times.parse) for column in ("loaded", "delivered"))
        if loaded is None or delivered is None or not (times := self._timed(row, loaded, delivered)):
            return None
        if origin is None or destination is None:
            return None
        if self._travel.duration(origin, destination) is None:
            table.fault(row, "to", f"in the site, {no_way(origin, destination)}")
            return None
        return ObservedTrip(*times, origin, destination)

    def unknown_places(self) -> list[Fault]:
        """Each once, since a log may repeat one name in thousands of rows."""
        faults = []
        for name, cells in self._unknown.items():
            often = f" (in {len(cells):,} cells)" if len(cells) > 1 else ""
            cause = f"{quoted(name)}{often} is not a place of the site{self._places.hint(name)}"
            faults.append(self._table.at(*cells[0], f"{cause}. A mapping's [names] can rename it"))
        return faults

    def _place(self, row: Line, column: str) -> str | None:
        if (name := self._table.required(row, column, parse_name)) is None:
            return None
        if (name := self._export.names.get(name_key(name), name)) not in self._places:
            self._unknown[name].append((row, column))
            return None
        return self._places.spelling(name)

    def _timed(self, row: Line, loaded: WrittenTime, delivered: WrittenTime) -> tuple[dt.date | None, int, int] | None:
        table, zone = self._table, self._zone
        if not delivered.date and past_midnight(delivered.seconds, loaded.seconds):
            delivered = WrittenTime(delivered.seconds + DAY)
        date = loaded.date or table.optional(row, "date", self._times.parse_date)
        start, end = loaded.seconds, delivered.seconds
        if date:
            try:
                instants = [time.instant(date, zone, self._export.repeated_hour) for time in (loaded, delivered)]
            except ValueError as error:
                table.findings.add(table.about(row, str(error)))
                return None
            date = instants[0].astimezone(zone).date()
            start, end = (round((instant - day_start(date, zone)).total_seconds()) for instant in instants)
        elif delivered.date:
            table.fault(row, "loaded", "needs a date, as `delivered` has one")
            return None
        if end <= start:
            advice = "" if self._export.skips_unreadable else '; a mapping with unreadable_rows = "skip" leaves it out'
            table.fault(row, "delivered", f"is not after `loaded`, {quoted(table.text(row, 'loaded'))}{advice}")
            return None
        return date, start, end - start
