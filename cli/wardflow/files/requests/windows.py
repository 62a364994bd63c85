"""A request's windows and release: clock times that may run past midnight, or full dates."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wardflow.files.requests.mapping import ExportMapping
from wardflow.files.requests.rows import agreed, past_midnight
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.times import DAY, TimeParser, WrittenTime
from wardflow_schemas.clock import short_clock

Time = int | dt.datetime  # seconds since the day's start, or an instant


class RequestTimes(NamedTuple):
    windows: list[tuple[Time, Time]]  # none if a cell has a fault
    release: Time | None

    @property
    def begins(self) -> dt.datetime | None:
        return min((opens for opens, _ in self.windows if isinstance(opens, dt.datetime)), default=None)


class RequestTimesReader:
    def __init__(self, table: Table, zone: ZoneInfo, export: ExportMapping) -> None:
        self._table, self._zone, self._window = table, zone, export.window
        self._parser = TimeParser(table.texts("earliest", "latest", "release", "date"), export.date_order)
        # A column that reads the same in every row cannot mix days up, so it need not be understood.
        dates = set(table.texts("date"))
        self._dated = len(dates) > 1
        with suppress(ValueError):
            self._dated = self._dated or any(self._parser.parse_date(cell) for cell in dates)

    def read(self, rows: Sequence[Line]) -> RequestTimes:
        table, faults = self._table, len(self._table.findings.faults)
        windows: list[tuple[Time, Time]] = []
        releases: list[tuple[Line, Time | None]] = []
        date, previous = None, None
        for row in rows:
            opens = table.required(row, "earliest", self._parser.parse)
            closes = (table.required if self._window is None else table.optional)(row, "latest", self._parser.parse)
            release = table.optional(row, "release", self._parser.parse)
            if opens is None or (closes is None and self._window is None):
                continue
            own_date = opens.date or (table.optional(row, "date", self._parser.parse_date) if self._dated else None)
            if own_date and own_date != date:
                date, previous = own_date, None
            date = date or next((written.date for written in (closes, release) if written and written.date), None)
            typed_end = closes
            opens, closes = self._overnight(row, opens, closes, previous)
            if release and closes and closes != typed_end and not windows:
                self._doubt_release(row, release, closes)
            previous = opens.seconds
            start = self._time(row, "earliest", opens, date)
            windows.append((start, self._time(row, "latest", closes, date) if closes else self._window_end(start)))
            releases.append((row, release and self._time(row, "release", release, date)))
        released = agreed(table, "release", releases)
        return RequestTimes(windows if len(table.findings.faults) == faults else [], released)

    def _overnight(
        self, row: Line, opens: WrittenTime, closes: WrittenTime | None, previous: int | None
    ) -> tuple[WrittenTime, WrittenTime | None]:
        """Move to the next day what was typed as 00:20 and follows 23:50."""
        if closes and not closes.date and past_midnight(closes.seconds, opens.seconds):
            closes = WrittenTime(closes.seconds + DAY)
        end = closes.seconds if closes else opens.seconds + (self._window or 0)
        undated = not opens.date and not (closes and closes.date)
        if undated and previous is not None and end < previous and past_midnight(opens.seconds, previous):
            opens, closes = WrittenTime(opens.seconds + DAY), closes and WrittenTime(closes.seconds + DAY)
            cause = f"is read as {short_clock(opens.seconds)}, on the next day, to follow the task before it"
            self._table.warn(row, "earliest", cause)
        return opens, closes

    def _doubt_release(self, row: Line, release: WrittenTime, closes: WrittenTime) -> None:
        if not release.date and DAY < release.seconds + DAY <= closes.seconds:
            cause = f"is read as typed; if it is past midnight too, write {short_clock(release.seconds + DAY)}"
            self._table.warn(row, "release", cause)

    def _window_end(self, start: Time) -> Time:
        length = self._window or 0
        return start + length if isinstance(start, int) else start + dt.timedelta(seconds=length)

    def _time(self, row: Line, column: str, written: WrittenTime, date: dt.date | None) -> Time:
        date = written.date or date
        if date is None:
            return written.seconds
        try:
            return written.instant(date, self._zone)
        except ValueError as error:
            self._table.fault(row, column, str(error))
            return written.seconds
