"""Day files, and logs of several days."""

import datetime as dt
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wardflow.errors import Fault, InputError
from wardflow.files.requests.mapping import DAY_LAYOUT, ExportMapping, read_mapping
from wardflow.files.requests.rows import Chain, read_chains
from wardflow.files.requests.windows import Timing, TimingReader
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table, read_table
from wardflow.files.tables.writing import csv_text, write_files
from wardflow.files.values.names import Names
from wardflow.files.values.times import DAY, clock, day_start
from wardflow_schemas.day import Request, Task
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.site import Site


class Day(NamedTuple):
    date: dt.date | None  # None if neither the file nor the caller gives one
    requests: tuple[Request, ...]
    warnings: tuple[Fault, ...] = ()  # what the reader had to assume


class Entry(NamedTuple):
    chain: Chain
    timing: Timing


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
        self.table: Table = read_table(path, export.layout, findings, expected=[*places, *cart_types])
        timings = TimingReader(self.table, self.zone, export)
        chains = read_chains(self.table, Names(places), Names(cart_types), export.names)
        self.entries = [Entry(chain, timings.read(chain.rows)) for chain in chains]
        begins = [entry.timing.begins for entry in self.entries if entry.timing.begins]
        self.dates = sorted({self._date_of(instant) for instant in begins})
        # One day's work may run past midnight, so two dates alone do not make a log.
        self.is_log = len(self.dates) > 1 and (bool(mapping) or (max(begins) - min(begins)).total_seconds() >= DAY)
        for chain, timing in self.entries if self.is_log else ():
            if timing.windows and not timing.begins:
                self.table.fault(chain.rows[0], "earliest", "needs a date, as the file covers several days")
        if "release" not in {*self.table.positions, *self.table.defaults} and (unread := self.table.unread_titles()):
            cause = f"no column is read as release, so all is known in advance; not read: {', '.join(unread)}"
            findings.warnings.append(Fault(cause, path, self.table.header.number))

    def on(self, date: dt.date) -> list[Entry]:
        return [entry for entry in self.entries if entry.timing.begins and self._date_of(entry.timing.begins) == date]

    def day(self, date: dt.date | None) -> Day:
        """All the requests, counted from the first date; or, of a log, only those of `date`."""
        entries = self.on(date) if date and self.is_log else self.entries
        if date and self.dates and date not in self.dates and (self.is_log or (self.dates[0] - date).days != 1):
            cause = f"has no request on {date}; its dates run from {self.dates[0]} to {self.dates[-1]}"
            raise InputError(*self.table.findings.faults, Fault(cause, self.table.path))
        warnings = list(self.table.findings.warnings)
        if self.is_log and not date:
            span = f"{len(self.dates)} dates from {self.dates[0]} to {self.dates[-1]}"
            warnings.insert(0, Fault(f"its {span} are taken as one long day; --date picks one", self.table.path))
        date = date or min(self.dates, default=None)
        requests = tuple(self._request(entry, date) for entry in entries)
        return Day(date, requests, tuple(warnings))

    def _date_of(self, instant: dt.datetime) -> dt.date:
        return instant.astimezone(self.zone).date()

    def _request(self, entry: Entry, date: dt.date | None) -> Request:
        chain, timing = entry

        def since_start(time: int | dt.datetime) -> int:
            if isinstance(time, int):
                return time
            return round((time - day_start(date or self._date_of(time), self.zone)).total_seconds())

        tasks = []
        for step, window in zip(chain.steps, timing.windows, strict=False):
            earliest, latest = map(since_start, window)
            if earliest < 0:
                self.table.fault(step.row, "earliest", f"is before the start of the day, {date}")
            if max(earliest, latest) > MAX_SPAN_SECONDS:
                cause = f"is past the limit of {MAX_SPAN_SECONDS // DAY} days from the start; pick one day with --date"
                self.table.fault(step.row, "latest", cause)
            tasks.append(
                Task(
                    number=step.number,
                    origin=step.origin,
                    destination=step.destination,
                    earliest=earliest,
                    latest=max(latest, -1),
                )
            )
        release = None if timing.release is None else since_start(timing.release)
        if release is not None and release > MAX_SPAN_SECONDS:
            self.table.fault(chain.rows[0], "release", f"is past the limit of {MAX_SPAN_SECONDS // DAY} days")
        if release is not None and release < 0:
            release = None  # known before the day starts
        return Request(
            id=chain.id, cart_type=chain.cart_type, tasks=tuple(tasks), release=release, priority=chain.priority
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
    header = [*DAY_LAYOUT.required, "release"]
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


def write_day(path: Path, requests: Iterable[Request]) -> None:
    write_files(path.parent, {path.name: day_csv(requests)})
