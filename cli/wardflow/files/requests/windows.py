"""A request's windows and release: clock times that may run past midnight, or full dates."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wardflow.files.requests.mapping import ExportMapping
from wardflow.files.requests.rows import agreed, doubt_next_day, past_midnight
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.times import DAY, TimeParser, WrittenTime
from wardflow_schemas.clock import short_clock

Time = int | dt.datetime  # a clock time, or an instant

LIMITS = ("latest", "deliver_by")  # a task has one of these, or both


class RequestTimes(NamedTuple):
    windows: list[dict[str, Time]]  # for each task, by column; none if a cell has a fault
    release: Time | None


class RequestTimesReader:
    def __init__(self, table: Table, zone: ZoneInfo, export: ExportMapping) -> None:
        self._table, self._zone, self._export = table, zone, export
        parser = TimeParser(table.texts("earliest", *LIMITS, "release", "date"), export.date_order)
        self._parse, self._parse_date = cache(parser.parse), cache(parser.parse_date)
        # A column that reads the same in every row cannot mix days up, so it need not be understood.
        dates = set(table.texts("date"))
        self._dated = len(dates) > 1
        with suppress(ValueError):
            self._dated = self._dated or any(self._parse_date(cell) for cell in dates)
        if not self._dated and any(dates):
            table.warn(table.header, "date", f"is not read, as {dates.pop()!r} is not a date such as 2026-12-21")

    def opens(self, row: Line) -> dt.datetime | None:
        """When the row's window opens on the wall, as far as its cells can be read."""
        table = self._table
        written = table.lenient(row, "earliest", self._parse) or WrittenTime(0)
        dates = (table.lenient(row, column, self._parse_date) for column in ("earliest", "date", *LIMITS, "release"))
        date = written.date or next(filter(None, dates), None)
        return written.on_wall(date, self._zone) if date else None

    def read(self, rows: Sequence[Line]) -> RequestTimes:
        table, faults = self._table, len(self._table.findings.faults)
        windows: list[dict[str, Time]] = []
        releases: list[tuple[Line, Time | None]] = []
        date, previous = None, None
        for row in rows:
            opens, limits = table.required(row, "earliest", self._parse), self._limits(row)
            release = table.optional(row, "release", self._parse)
            if opens is None:
                continue
            own_date = opens.date or (table.optional(row, "date", self._parse_date) if self._dated else None)
            if own_date and own_date != date:
                date, previous = own_date, None
            date = date or next((each.date for each in (*limits.values(), release) if each and each.date), None)
            typed = limits
            opens, limits = self._overnight(row, opens, limits, previous)
            if release and limits != typed and not windows:
                self._doubt_release(row, release, max(limit.seconds for limit in limits.values()))
            previous = opens.seconds
            window = {name: self._time(row, name, time, date) for name, time in {"earliest": opens, **limits}.items()}
            windows.append(window if limits else window | {"latest": self._window_end(window["earliest"])})
            releases.append((row, release and self._time(row, "release", release, date)))
        released = agreed(table, "release", releases)
        return RequestTimes(windows, released) if len(table.findings.faults) == faults else RequestTimes([], None)

    def _limits(self, row: Line) -> dict[str, WrittenTime]:
        if self._export.window is None:
            self._table.require_one(row, LIMITS)
        return {column: time for column in LIMITS if (time := self._table.optional(row, column, self._parse))}

    def _overnight(
        self, row: Line, opens: WrittenTime, limits: dict[str, WrittenTime], previous: int | None
    ) -> tuple[WrittenTime, dict[str, WrittenTime]]:
        """Move to the next day what was typed as 00:20 and follows 23:50."""
        limits = {
            column: _next_day(limit) if not limit.date and past_midnight(limit.seconds, opens.seconds) else limit
            for column, limit in limits.items()
        }
        end = min((limit.seconds for limit in limits.values()), default=opens.seconds + (self._export.window or 0))
        undated = not any(time.date for time in (opens, *limits.values()))
        if not undated or previous is None or end >= previous:
            return opens, limits
        if past_midnight(opens.seconds, previous):
            opens, limits = _next_day(opens), {column: _next_day(limit) for column, limit in limits.items()}
            cause = f"is read as {short_clock(opens.seconds)}, on the next day, to follow the task before it"
            self._table.warn(row, "earliest", cause)
        elif opens.seconds < previous:
            doubt_next_day(self._table, row, opens.seconds, previous)
        return opens, limits

    def _doubt_release(self, row: Line, release: WrittenTime, closes: int) -> None:
        if not release.date and DAY < release.seconds + DAY <= closes:
            cause = f"is read as typed; if it is past midnight too, write {short_clock(release.seconds + DAY)}"
            self._table.warn(row, "release", cause)

    def _window_end(self, start: Time) -> Time:
        length = self._export.window or 0
        return start + length if isinstance(start, int) else start + dt.timedelta(seconds=length)

    def _time(self, row: Line, column: str, written: WrittenTime, date: dt.date | None) -> Time:
        date = written.date or date
        if date is None:
            return written.seconds
        try:
            return written.instant(date, self._zone, self._export.repeated_hour)
        except ValueError as error:
            advice = ", or set repeated_hour in a mapping file" if "comes twice" in str(error) else ""
            self._table.fault(row, column, f"{error}{advice}")
            return written.seconds


def _next_day(time: WrittenTime) -> WrittenTime:
    return WrittenTime(time.seconds + DAY)
