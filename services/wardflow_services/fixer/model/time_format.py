"""The fixer's seconds since 1970, as messages write them."""

from datetime import UTC, datetime, tzinfo

from wardflow_schemas.clock import clock


class LocalTimes:
    """For a live site, in its time zone."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone

    def instant(self, time: int) -> datetime:
        return datetime.fromtimestamp(time, self._zone)

    def spell(self, time: int) -> str:
        return self.instant(time).isoformat()


class DayTimes:
    """For a replay, whose reasons write a time as its day file does."""

    def __init__(self, day_start: int) -> None:
        self._day_start = day_start

    def instant(self, time: int) -> datetime:
        return datetime.fromtimestamp(time, UTC)

    def spell(self, time: int) -> str:
        return clock(time - self._day_start)
