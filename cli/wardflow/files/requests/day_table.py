"""A table of requests, which may be one day or a log of many."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

from wardflow.errors import InputError
from wardflow.files.requests.doubts import doubt_request
from wardflow.files.requests.grouping import RowGroup, group_rows
from wardflow.files.requests.mapping import ExportMapping
from wardflow.files.requests.rows import RequestRows, RequestRowsReader, alike
from wardflow.files.requests.windows import RequestTimes, RequestTimesReader, Time
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.names import Names, name_key, quoted
from wardflow.files.values.times import DAY
from wardflow_schemas.clock import WallClock, short_clock
from wardflow_schemas.day import Request, Task
from wardflow_schemas.limits import MAX_SPAN_SECONDS, MAX_TASKS


class DayTable:
    """Only the rows of the day that is asked for are judged. Their faults go to the table's findings."""

    def __init__(self, table: Table, places: Names, cart_types: Names, timezone: str, export: ExportMapping) -> None:
        self.table, self._timezone, self._export = table, timezone, export
        self._cells = RequestRowsReader(table, places, cart_types, export.names)
        self._times = RequestTimesReader(table, ZoneInfo(timezone), export)
        self._groups = group_rows(table, self._times.opens)
        self._by_date: dict[dt.date | None, list[RowGroup]] = defaultdict(list)
        for group in self._groups:
            self._by_date[group.begins.date() if group.begins else None].append(group)
        self.dates = sorted(date for date in self._by_date if date)
        self.is_log = len(self.dates) > 1 and (export.is_given or self._outlasts_a_day())
        self._undated_judged = False
        if not table.rows:
            table.findings.warnings.append(table.about(None, "has no requests"))
        if "release" not in {*table.positions, *table.defaults} and (unread := table.unread_titles):
            cause = f"no column is read as release, so all is known in advance; not read: {', '.join(unread)}"
            table.findings.warnings.append(table.about(table.header, cause))

    def read(self, date: dt.date | None) -> list[tuple[RequestRows, Request]]:
        """The requests of `date` in a log. Otherwise all of them, counted from `date` or else from the first one."""
        if date and self.dates and date not in self.dates and (self.is_log or (self.dates[0] - date).days != 1):
            cause = f"has no request on {date}; its dates run from {self.dates[0]} to {self.dates[-1]}"
            raise InputError(*self.table.findings.faults, self.table.about(None, cause))
        groups = self._groups
        if date and self.is_log:  # a row without a date may be this date's
            groups = ([] if self._undated_judged else self._by_date[None]) + self._by_date[date]
            self._undated_judged = True
        wall = WallClock(date or min(self.dates, default=None), self._timezone)
        uses = Counter(group.key for group in groups)
        read = (self._read_group(group, wall, dated_id=uses[group.key] > 1) for group in groups)
        return sorted(self._with_copies(list(filter(None, read))), key=lambda pair: name_key(pair[1].id))

    def _outlasts_a_day(self) -> bool:
        """One day's work may run past midnight, so two dates alone do not make a log."""
        begins = [group.begins for group in self._groups if group.begins]
        keys = [group.key for group in self._groups if group.key]
        return (max(begins) - min(begins)).total_seconds() >= DAY or len(set(keys)) < len(keys)

    def _read_group(self, group: RowGroup, wall: WallClock, *, dated_id: bool) -> tuple[RequestRows, Request] | None:
        table, findings, before = self.table, self.table.findings, len(self.table.findings.faults)
        name = table.text(group.rows[0], "request")
        if group.key in self._export.skipped:
            findings.warnings.append(
                table.about(group.rows[0], f"request {quoted(name)} is skipped, as its mapping says")
            )
            return None
        read = None
        if rows := table.without_strays(group.rows):
            cells = self._cells.read(rows)
            if dated_id and group.begins:
                cells = cells._replace(id=f"{cells.id}@{group.begins.date()}")
            times = self._times.read(cells.rows)
            if self.is_log and times.windows and not group.begins:
                table.fault(rows[0], "earliest", "needs a date, as the file covers several days")
            read = cells, self._request(cells, times, wall)
        if self._export.skips_unreadable and len(findings.faults) > before:
            fault, what = findings.faults[before], f"request {quoted(name)}" if name and rows else "the row"
            findings.warnings.append(replace(fault, cause=f"{what} is skipped: {fault.cause}"))
            del findings.faults[before:]
            return None
        if read:
            doubt_request(table, *read, wall)
        return read

    def _request(self, cells: RequestRows, times: RequestTimes, wall: WallClock) -> Request:
        tasks, too_late = [], f"is past the limit of {MAX_SPAN_SECONDS // DAY} days from the start"
        for (row, number, origin, destination), window in zip(cells.tasks, times.windows, strict=False):
            limits = {column: self._since_start(row, column, time, wall) for column, time in window.items()}
            earliest = limits.pop("earliest")
            if earliest < 0:
                self.table.fault(row, "earliest", f"is before the start of the day, {wall.instant(0).date()}")
            if max(earliest, *limits.values()) > MAX_SPAN_SECONDS:
                self.table.fault(row, next(iter(limits)), f"{too_late}; pick one day with --date")
            task = Task(
                number=number,
                origin=origin,
                destination=destination,
                earliest=earliest,
                latest=max(min(limits.values()), -1),
                deliver_by=limits.get("deliver_by"),
                pickup_by=limits.get("latest") if "deliver_by" in limits else None,
            )
            tasks.append(task)
        release = None if times.release is None else self._since_start(cells.rows[0], "release", times.release, wall)
        if release is not None and release > MAX_SPAN_SECONDS:
            self.table.fault(cells.rows[0], "release", too_late)
        if release is not None and release < 0:
            release = None  # known before the day starts
        return Request(
            id=cells.id, cart_type=cells.cart_type, tasks=tuple(tasks), release=release, priority=cells.priority
        )

    def _since_start(self, row: Line, column: str, time: Time, wall: WallClock) -> int:
        if not isinstance(time, int):
            return round(time.timestamp() - wall.instant(0).timestamp())
        seconds = wall.elapsed(time)
        if (shown := wall.shown(seconds)) != time:
            self.table.warn(row, column, f"the clocks skip {short_clock(time)}, so it is read as {short_clock(shown)}")
        return seconds

    def _with_copies(self, read: list[tuple[RequestRows, Request]]) -> Iterator[tuple[RequestRows, Request]]:
        if sum(cells.quantity * len(cells.tasks) for cells, _ in read) > MAX_TASKS:
            cause = f"its quantities come to more than the limit of {MAX_TASKS:,} tasks"
            raise InputError(*self.table.findings.faults, self.table.about(None, cause))
        ids = Names(cells.id for cells, _ in read)
        for cells, request in read:
            for copy in alike(request, cells.quantity):
                if cells.quantity > 1 and copy.id in ids:
                    self.table.fault(
                        cells.rows[0], "quantity", f"makes a request {quoted(copy.id)}, but that id is taken"
                    )
                yield cells, copy
