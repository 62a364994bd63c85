"""Seconds since the day's start, as text. Past midnight the hours go on: 25:30 is half past one."""

import datetime as dt
from bisect import bisect_left
from zoneinfo import ZoneInfo


def clock(seconds: int) -> str:
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def fine_clock(seconds: float) -> str:
    """With hundredths of a second."""
    whole, hundredths = divmod(round(seconds * 100), 100)
    return f"{clock(whole)}.{hundredths:02}"


def short_clock(seconds: int) -> str:
    """Without the seconds, if they are zero."""
    return clock(seconds).removesuffix(":00")


class WallClock:
    """Once the clocks have changed, the time on the wall is not the time since the day's start. That takes a date."""

    def __init__(self, date: dt.date | None = None, timezone: str = "UTC") -> None:
        zone = ZoneInfo(timezone) if date else dt.UTC
        self._midnight = dt.datetime.combine(date or dt.date(2000, 1, 1), dt.time(), zone)
        self._start = self._midnight.astimezone(dt.UTC)

    def instant(self, seconds: int) -> dt.datetime:
        return (self._start + dt.timedelta(seconds=seconds)).astimezone(self._midnight.tzinfo)

    def shown(self, seconds: int) -> int:
        """What the clock shows so long after the day's start."""
        return round((self.instant(seconds) - self._midnight).total_seconds())

    def elapsed(self, shown: int) -> int:
        """The seconds from the day's start until the clock first shows this time, or jumps past it."""
        seconds = round((self._midnight + dt.timedelta(seconds=shown) - self._start).total_seconds())
        if self.shown(seconds) == shown:
            return seconds
        return bisect_left(range(seconds), shown, key=self.shown)

    def spell(self, seconds: int) -> str:
        return clock(self.shown(seconds))
