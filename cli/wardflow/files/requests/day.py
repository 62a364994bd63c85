"""Day files, and logs of several days."""

import datetime as dt
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from wardflow.errors import Fault, InputError
from wardflow.files.requests.catalogue import is_catalogue
from wardflow.files.requests.day_table import DayTable
from wardflow.files.requests.deadlines import closing_for, fit_deliveries, home_by
from wardflow.files.requests.mapping import ExportMapping, read_mapping
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.headers import several_sheets
from wardflow.files.tables.table import read_tables
from wardflow.files.values.names import Names
from wardflow.files.values.times import DAY
from wardflow.files.values.weekdays import weekday_named
from wardflow_schemas.clock import WallClock
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes

_UNFIT_FOR_FOLDERS = re.compile(r'[\\/:*?"<>|\x00-\x1f]')


class Day(NamedTuple):
    """The requests of one day, as read from a file."""

    date: dt.date | None  # None if neither the file nor the caller gives one
    requests: tuple[Request, ...]
    weekday: int | None = None  # 0 is Monday
    last_date: dt.date | None = None  # of a log that is taken as one long day

    def planned_at(self, site: Site) -> tuple[Site, tuple[Request, ...]]:
        """What the planner is given: `closes` counted from the day's start, and windows that keep each `deliver_by`.

        It takes the site as it was read, with any other speed or handling already in it.
        """
        requests = fit_deliveries(self.requests, site)
        if site.closes is None or self.date is None:
            return site, requests
        wall = WallClock(self.date, site.timezone)
        if self.last_date is None:
            return replace(site, closes=wall.elapsed(site.closes)), requests
        travel = TravelTimes(site)
        requests = tuple(home_by(request, closing_for(request, site.closes, wall), travel) for request in requests)
        return replace(site, closes=wall.elapsed((self.last_date - self.date).days * DAY + site.closes)), requests


def read_day(
    path: Path | str, site: Site, *, mapping: Path | str | None = None, date: dt.date | None = None
) -> tuple[Request, ...]:
    """The requests, sorted by id. One that names an unknown place is kept, to be refused when it is planned."""
    return read_dated_day(path, site, mapping=mapping, date=date).requests


def read_dated_day(
    path: Path | str, site: Site, *, mapping: Path | str | None = None, date: dt.date | None = None
) -> Day:
    """A day file, or one `date` of a log. Without that, a log is one long day."""
    findings = Findings()
    source, *others = open_days(Path(path), site.places, list(site.carts), site.timezone, mapping, findings)
    if others:
        advice = 'study takes them all; for one of them, give --mapping a file with sheet = "NAME"'
        raise InputError(several_sheets(Path(path), [each.table.sheet for each in (source, *others)], advice))
    day = _day(source, date, site)
    if source.is_log and not date:
        span = f"{len(source.dates)} dates from {source.dates[0]} to {source.dates[-1]}"
        findings.warnings.append(source.table.about(None, f"its {span} are taken as one long day; --date picks one"))
        day = day._replace(last_date=source.dates[-1])
    findings.raise_faults()
    return day


def read_days(path: Path | str, site: Site, *, mapping: Path | str | None = None) -> dict[str, Day]:
    """A day file under its NAME, each sheet of several as NAME-SHEET, and each date of a log as NAME-YYYY-MM-DD."""
    findings, days = Findings(), dict[str, Day]()
    sources = open_days(Path(path), site.places, list(site.carts), site.timezone, mapping, findings)
    for source in sources:
        sheet = _UNFIT_FOR_FOLDERS.sub("_", source.table.sheet.name or "") if len(sources) > 1 else None
        for date in source.dates if source.is_log else [None]:
            name = "-".join(str(part) for part in (Path(path).stem, sheet, date) if part)
            if name in days:
                findings.add(source.table.about(None, f"would be a second day {name!r}; rename the sheet"))
            day = _day(source, date, site)
            if day.requests or not date:  # a date whose rows are all skipped would count as a day that is served
                days[name] = day
    findings.raise_faults()
    return days


def open_days(
    path: Path,
    places: Sequence[str],
    cart_types: Sequence[str],
    timezone: str,
    mapping: Path | str | None,
    findings: Findings,
) -> list[DayTable]:
    """The file's table, or one for each sheet."""
    export = read_mapping(Path(mapping)) if mapping else ExportMapping()
    expected, misplaced = [*places, *cart_types], Fault("looks like a catalogue; give it to study --catalogue", path)
    try:
        tables = read_tables(path, export.table_format, findings, expected)
    except InputError as error:
        if not mapping and is_catalogue(path, expected):
            raise InputError(misplaced, *error.faults) from error
        raise
    if not mapping and any(table.unread_titles for table in tables) and is_catalogue(path, expected):
        findings.warnings.append(Fault(f"is read as one day with each request once, but {misplaced.cause}", path))
    return [DayTable(table, Names(places), Names(cart_types), timezone, export) for table in tables]


def _day(source: DayTable, date: dt.date | None, site: Site) -> Day:
    requests = fit_deliveries((request for _, request in source.read(date)), site)
    date = date or min(source.dates, default=None)
    return Day(date, requests, date.weekday() if date else weekday_named(source.table.sheet.name or ""))
