"""Times and dates as people and spreadsheets write them. A parser raises ValueError with the cause."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from wardflow.files.values.names import quoted
from wardflow_schemas.clock import WallClock
from wardflow_schemas.limits import MAX_SPAN_SECONDS

DAY = 86_400
DateOrder = Literal["day-first", "month-first"]
RepeatedHour = Literal["first", "second"]

_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,? )?(?P<before>上午|下午)? ?(?P<h>\d{1,6})"
    r"(?:(?P<mark>:| ?h ?|\.|时|点)(?:(?P<m>\d\d)(?:分|m|min)?"
    r"(?:[:.]?(?<!\d)(?P<s>\d\d(?:[.,]\d{1,9})?)[秒s]?)?)?)?"
    r" ?(?P<after>[ap]\.? ?m\.?|uhr|h)?",
    re.ASCII,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATES = [
    re.compile(pattern + r"(?:(?:t|,? |(?<=日))(?P<time>.+))?", re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})[-/.年](?P<m>\d\d?)[-/.月](?P<d>\d\d?)日?",
        r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4}|\d\d(?= ))",
        r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<y>\d{4}|\d\d)",
        rf"(?P<d>\d\d?)[- ]{_MONTH}[- ](?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH} (?P<d>\d\d?),? (?P<y>\d{{4}})",
    )
]
_OFFSET = re.compile(r"(.*?) ?(?:z|utc|gmt|(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?)", re.ASCII)
_EXCEL_EPOCH = dt.date(1899, 12, 31)


class WrittenTime(NamedTuple):
    """A time as a cell gives it. Without a date, it counts from the day's start."""

    seconds: int
    date: dt.date | None = None
    offset: dt.timezone | None = None

    def on_wall(self, date: dt.date, zone: ZoneInfo) -> dt.datetime:
        """What the site's clocks and calendars showed."""
        shown = dt.datetime.combine(self.date or date, dt.time(), self.offset) + dt.timedelta(seconds=self.seconds)
        return shown.astimezone(zone).replace(tzinfo=None) if self.offset else shown

    def instant(self, date: dt.date, zone: ZoneInfo, repeated_hour: RepeatedHour | None = None) -> dt.datetime:
        """When the clocks showed this time, on its own date or else on `date`. In UTC."""
        shown = dt.datetime.combine(self.date or date, dt.time(), self.offset or zone)
        shown += dt.timedelta(seconds=self.seconds)
        before, after = shown.utcoffset() or dt.timedelta(), shown.replace(fold=1).utcoffset() or dt.timedelta()
        if before < after:
            raise ValueError(f"{shown:%Y-%m-%d %H:%M} does not exist in {zone}, where the clocks go forward then")
        if before > after and not repeated_hour:
            choices = " or ".join(shown.replace(fold=fold).isoformat() for fold in (0, 1))
            raise ValueError(f"{shown:%Y-%m-%d %H:%M} comes twice in {zone}, as the clocks go back; write {choices}")
        return shown.replace(fold=repeated_hour == "second").astimezone(dt.UTC)


def day_start(date: dt.date, zone: ZoneInfo) -> dt.datetime:
    return dt.datetime.combine(date, dt.time(), zone).astimezone(dt.UTC)


def parse_clock(cell: str) -> int:
    """Seconds since the day's start, from a cell that must not hold a date."""
    written = TimeParser(()).parse(cell)
    if written.date:
        raise ValueError(f"{quoted(cell)} has a date; write only the time, such as 07:05, or 25:30 past midnight")
    return written.seconds


class TimeParser:
    """Reads the times of one table. Its other cells tell whether 03/04/2026 is in March or April."""

    def __init__(self, cells: Iterable[str], order: DateOrder | None = None) -> None:
        slashed = (_DATES[2].fullmatch(_plain(cell)) for cell in set(cells) if "/" in cell or "-" in cell)
        pairs = {(int(match["first"]), int(match["second"])) for match in slashed if match}
        day_first, month_first = (any(pair[side] > 12 for pair in pairs) for side in (0, 1))
        shown: DateOrder | None = None if day_first == month_first else "day-first" if day_first else "month-first"
        self._order = order or shown

    def parse(self, cell: str) -> WrittenTime:
        date, time = self._split(cell)
        if date is None:
            return WrittenTime(_seconds(time, cell))
        if date.year <= 1900:  # how a spreadsheet shows a bare time, or one past 24:00
            return WrittenTime(
                _within_span(max((date - _EXCEL_EPOCH).days, 0) * DAY + _seconds(time or "0:00", cell), cell)
            )
        if not time:
            raise ValueError(f"{quoted(cell)} has a date but no time")
        if offset := _OFFSET.fullmatch(time):
            shift = dt.timedelta(hours=int(offset[3] or 0), minutes=int(offset[4] or 0))
            if shift > dt.timedelta(hours=14):
                raise ValueError(f"{quoted(cell)} has an offset that no time zone has")
            return WrittenTime(_seconds(offset[1], cell), date, dt.timezone(-shift if offset[2] == "-" else shift))
        return WrittenTime(_seconds(time, cell), date)

    def since_start(self, date: dt.date | None, zone: ZoneInfo, *, on_wall: bool = False) -> Callable[[str], int]:
        """A parser for times of a known day. One without a date counts from the day's start, unless `on_wall`."""
        wall = WallClock(date if on_wall else None, zone.key)

        def parse(cell: str) -> int:
            written = self.parse(cell)
            if written.date is None:
                return wall.elapsed(written.seconds)
            if date is None:
                raise ValueError(f"{quoted(cell)} has a date, but the day has none; give it one with --date")
            seconds = round((written.instant(date, zone) - day_start(date, zone)).total_seconds())
            if seconds < 0:
                raise ValueError(f"{quoted(cell)} is before the start of the day, {date}")
            return _within_span(seconds, cell)

        return parse

    def parse_date(self, cell: str) -> dt.date:
        date, _ = self._split(cell)
        if date is None or date.year <= 1900:
            raise ValueError(f"{quoted(cell)} is not a date such as 2026-12-21")
        return date

    def _split(self, cell: str) -> tuple[dt.date | None, str]:
        text = _plain(cell)
        match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
        if not match:
            return None, text
        if "first" not in match.re.groupindex:
            day, month = int(match["d"]), int(match["m"]) if match["m"].isdigit() else _MONTHS.index(match["m"]) + 1
        else:
            day, month = int(match["first"]), int(match["second"])
            if self._order is None and day != month and int(match["y"]) != 1900:
                raise ValueError(
                    f"{quoted(cell)} may have the day or the month first; "
                    "write dates as YYYY-MM-DD, or set date_order in a mapping file"
                )
            if self._order == "month-first":
                day, month = month, day
        year = int(match["y"]) + (2000 if len(match["y"]) == 2 else 0)
        if not (1899 <= year <= 1900 or 1970 <= year <= 2200):
            raise ValueError(f"{quoted(cell)} is not between the years 1970 and 2200")
        try:
            return dt.date(year, month, day), match["time"] or ""
        except ValueError:
            raise ValueError(f"{quoted(cell)} is no date on the calendar") from None


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).lower().lstrip("'").split())


def _seconds(text: str, cell: str) -> int:
    match = _CLOCK.fullmatch(text)
    half = (match["before"] or match["after"] or "") if match else ""
    # 7, 0705 and 7.30 could each be hours, a clock time or a share of a day.
    if not match or (match["mark"] in (None, ".") and half in ("", "h")) or (match["mark"] == ":" and not match["m"]):
        raise ValueError(f"{quoted(cell)} is not a time such as 07:05, 7:05 PM, 7h05 or 2026-12-21 07:05")
    hours, minutes, seconds = int(match["h"]), int(match["m"] or 0), float((match["s"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60:
        raise ValueError(f"{quoted(cell)} has more than 59 minutes or seconds")
    if half not in ("", "uhr", "h"):
        afternoon = half[0] in "p下"
        if hours > (23 if afternoon else 12) or (afternoon and hours == 0):
            raise ValueError(f"{quoted(cell)} is no time on a 12-hour clock")
        hours = hours % 12 + 12 * afternoon
    return _within_span(int(match["days"] or 0) * DAY + hours * 3600 + minutes * 60 + round(seconds), cell)


def _within_span(seconds: int, cell: str) -> int:
    if seconds > MAX_SPAN_SECONDS:
        raise ValueError(f"{quoted(cell)} is past the limit of {MAX_SPAN_SECONDS // DAY} days from the day's start")
    return seconds
