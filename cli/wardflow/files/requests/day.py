"""Day files, and logs of several days."""

import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from wardflow.errors import Fault, InputError
from wardflow.files.requests.deadlines import closing_for, fit_deliveries, home_by
from wardflow.files.requests.mapping import DAY_COLUMNS, ExportMapping, read_mapping
from wardflow.files.requests.rows import RequestRows, read_request_rows
from wardflow.files.requests.windows import RequestTimes, RequestTimesReader
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table, read_table
from wardflow.files.tables.writing import csv_text
from wardflow.files.values.names import Names
from wardflow.files.values.times import DAY, day_start
from wardflow_schemas.clock import WallClock, clock
from wardflow_schemas.day import Request, Task
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes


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


class WrittenRequest(NamedTuple):
    """A request as its file has it: its times may still be dates."""

    cells: RequestRows
    times: RequestTimes


class DayFile:
    """A file's requests, before they are placed on a day. Its faults go to `findings`."""

    def __init__(
        self,
        path: Path,
        places: Sequence[str],
        cart_types: Sequence[str],
        zone: str,
        mapping: Path | None,
        findings: Findings,
    ) -> None:
        export = read_mapping(mapping) if mapping else ExportMapping()
        self.zone = ZoneInfo(zone)
        self.table: Table = read_table(path, export.table_format, findings, expected=[*places, *cart_types])
        reader = RequestTimesReader(self.table, self.zone, export)
        grouped = read_request_rows(self.table, Names(places), Names(cart_types), export.names)
        self.requests = [WrittenRequest(cells, reader.read(cells.rows)) for cells in grouped]
        begins = [each.times.begins for each in self.requests if each.times.begins]
        self.dates = sorted({self._date_of(instant) for instant in begins})
        # One day's work may run past midnight, so two dates alone do not make a log.
        self.is_log = len(self.dates) > 1 and (bool(mapping) or (max(begins) - min(begins)).total_seconds() >= DAY)
        for cells, times in self.requests if self.is_log else ():
            if times.windows and not times.begins:
                self.table.fault(cells.rows[0], "earliest", "needs a date, as the file covers several days")
        if "release" not in {*self.table.positions, *self.table.defaults} and (unread := self.table.unread_titles()):
            cause = f"no column is read as release, so all is known in advance; not read: {', '.join(unread)}"
            findings.warnings.append(Fault(cause, path, self.table.header.number))

    def _on(self, date: dt.date) -> list[WrittenRequest]:
        return [each for each in self.requests if each.times.begins and self._date_of(each.times.begins) == date]

    def day(self, date: dt.date | None) -> Day:
        """All the requests, counted from the first date; or, of a log, only those of `date`."""
        chosen = self._on(date) if date and self.is_log else self.requests
        if date and self.dates and date not in self.dates and (self.is_log or (self.dates[0] - date).days != 1):
            cause = f"has no request on {date}; its dates run from {self.dates[0]} to {self.dates[-1]}"
            raise InputError(*self.table.findings.faults, Fault(cause, self.table.path))
        last_date = self.dates[-1] if self.is_log and not date else None
        if self.is_log and not date:
            span = f"{len(self.dates)} dates from {self.dates[0]} to {self.dates[-1]}"
            self.table.findings.warnings.insert(
                0, Fault(f"its {span} are taken as one long day; --date picks one", self.table.path)
            )
        date = date or min(self.dates, default=None)
        requests = tuple(self._request(each, date) for each in chosen)
        return Day(date, requests, date.weekday() if date else None, last_date)

    def _date_of(self, instant: dt.datetime) -> dt.date:
        return instant.astimezone(self.zone).date()

    def _request(self, written: WrittenRequest, date: dt.date | None) -> Request:
        cells, times = written

        def since_start(time: int | dt.datetime) -> int:
            if isinstance(time, int):
                return time
            return round((time - day_start(date or self._date_of(time), self.zone)).total_seconds())

        tasks = []
        for task, window in zip(cells.tasks, times.windows, strict=False):
            earliest, latest = map(since_start, window)
            if earliest < 0:
                self.table.fault(task.row, "earliest", f"is before the start of the day, {date}")
            if max(earliest, latest) > MAX_SPAN_SECONDS:
                cause = f"is past the limit of {MAX_SPAN_SECONDS // DAY} days from the start; pick one day with --date"
                self.table.fault(task.row, "latest", cause)
            tasks.append(
                Task(
                    number=task.number,
                    origin=task.origin,
                    destination=task.destination,
                    earliest=earliest,
                    latest=max(latest, -1),
                )
            )
        release = None if times.release is None else since_start(times.release)
        if release is not None and release > MAX_SPAN_SECONDS:
            self.table.fault(cells.rows[0], "release", f"is past the limit of {MAX_SPAN_SECONDS // DAY} days")
        if release is not None and release < 0:
            release = None  # known before the day starts
        return Request(
            id=cells.id, cart_type=cells.cart_type, tasks=tuple(tasks), release=release, priority=cells.priority
        )


def read_day(
    path: Path | str, site: Site, *, mapping: Path | str | None = None, date: dt.date | None = None
) -> tuple[Request, ...]:
    """The requests, sorted by id. One that names an unknown place is kept, to be refused when it is planned."""
    return read_dated_day(path, site, mapping=mapping, date=date).requests


def read_dated_day(
    path: Path | str, site: Site, *, mapping: Path | str | None = None, date: dt.date | None = None
) -> Day:
    findings = Findings()
    day = _open(path, site, mapping, findings).day(date)
    findings.raise_faults()
    return day


def read_days(path: Path | str, site: Site, *, mapping: Path | str | None = None) -> dict[str, Day]:
    """A day file under its name without the extension, or each date of a log as NAME-YYYY-MM-DD."""
    findings = Findings()
    file, name = _open(path, site, mapping, findings), Path(path).stem
    days = {f"{name}-{date}": file.day(date) for date in file.dates} if file.is_log else {name: file.day(None)}
    findings.raise_faults()
    return days


def _open(path: Path | str, site: Site, mapping: Path | str | None, findings: Findings) -> DayFile:
    return DayFile(
        Path(path), site.places, list(site.carts), site.timezone, Path(mapping) if mapping else None, findings
    )


def day_csv(requests: Iterable[Request]) -> str:
    requests = tuple(requests)
    header = [*DAY_COLUMNS.required, "release"]
    if any(request.priority != "routine" for request in requests):
        header.append("priority")
    rows = (
        (
            request.id,
            task.number,
            request.cart_type,
            task.origin,
            task.destination,
            clock(task.earliest),
            clock(task.latest),
            "" if request.release is None else clock(request.release),
            request.priority,
        )[: len(header)]
        for request in requests
        for task in request.tasks
    )
    return csv_text(header, rows)
