"""Which day of a study comes before which, so that what one still holds at midnight can be taken from the next."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple
from zoneinfo import ZoneInfo

from wardflow.errors import Fault
from wardflow.files import Day
from wardflow.files.values.times import DAY, day_start

WEEK = 7


class EarlierDay(NamedTuple):
    name: str
    seconds: int  # from its start to that of the later day


@dataclass(frozen=True)
class DayOrder:
    previous: Mapping[str, EarlierDay]  # the first date of a log has none

    def before(self, name: str, within: int) -> Iterator[EarlierDay]:
        """The days that start less than `within` seconds before this one, nearest first. A day may recur."""
        seconds = 0
        while name in self.previous and (seconds := seconds + self.previous[name].seconds) < within:
            name = self.previous[name].name
            yield EarlierDay(name, seconds)


def sampled_order(names: list[str]) -> DayOrder:
    """One after another. The first follows the last Sunday, or the last day if there is no whole week."""
    last = len(names) // WEEK * WEEK or len(names)
    eves = [names[last - 1], *names[:-1]]
    return DayOrder({name: EarlierDay(eve, DAY) for name, eve in zip(names, eves, strict=True)})


def order_of_files(days: Mapping[str, Day], logged: Collection[str], timezone: str) -> DayOrder:
    """Dated days follow the calendar, and the others go round in the order given. `logged` are the days of logs.

    A dated file whose eve is not studied repeats. A log does not: a date that it lacks had no requests.
    """
    undated = [name for name, day in days.items() if not day.date]
    previous = {
        name: EarlierDay(eve, _gap(days[eve], days[name]))
        for name, eve in zip(undated, undated[-1:] + undated[:-1], strict=True)
    }
    zone = ZoneInfo(timezone)
    starts = {name: round(day_start(day.date, zone).timestamp()) for name, day in days.items() if day.date}
    for name, start in starts.items():
        earlier = [EarlierDay(other, start - begins) for other, begins in starts.items() if begins < start]
        eve = min(earlier, key=lambda day: day.seconds, default=None)
        if eve and (name in logged or round(eve.seconds / DAY) == 1):
            previous[name] = eve
        elif name not in logged:
            previous[name] = EarlierDay(name, _length(days[name]))
    return DayOrder(previous)


def doubt_parts_of_a_day(days: Mapping[str, Day]) -> Iterator[Fault]:
    """Files and sheets are never added up. If nothing dates them and each has its own work, they may be departments."""
    trips = {
        name: {(each.cart_type, task.origin, task.destination) for each in day.requests for task in each.tasks}
        for name, day in days.items()
        if day.requests and day.weekday is None
    }
    if len(trips) > 1 and sum(map(len, trips.values())) == len(set().union(*trips.values())):
        yield Fault(
            f"These are studied as separate days, but have no trip in common: {', '.join(trips)}. "
            "If they are parts of one day, such as its departments, put them in one table."
        )


def _gap(eve: Day, day: Day) -> int:
    if eve.weekday is None or day.weekday is None or eve.weekday == day.weekday:
        return _length(eve)
    return DAY * ((day.weekday - eve.weekday) % WEEK)


def _length(day: Day) -> int:
    """A day, unless its requests begin over so long a time that the file must hold several."""
    begins = [request.tasks[0].earliest for request in day.requests if request.tasks]
    span = max(begins, default=0) - min(begins, default=0)
    return DAY * (span // DAY + 1) if span >= 1.5 * DAY else DAY
