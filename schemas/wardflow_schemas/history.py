"""Other days' orders on demand. They are a forecast, and are never served."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

from msgspec import Meta, Struct

from wardflow_schemas.day import Priority, Request
from wardflow_schemas.limits import MAX_SPAN_SECONDS, Name
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TimedTrip, TravelTimes

MAX_HISTORY_DAYS = 14
MAX_HISTORY_TASKS = 20_000
MAX_PAST_DAY_TASKS = 5_000
LONGEST_NOTICE_SECONDS = 3_600  # a task that is known for longer is in the plan before a forecast could matter

PastTime = Annotated[int, Meta(ge=-3 * MAX_SPAN_SECONDS, le=3 * MAX_SPAN_SECONDS)]


class PastTask(Struct, frozen=True, array_like=True):
    """Times are seconds since the start of its day."""

    origin: Name
    destination: Name
    release: PastTime
    earliest: PastTime
    latest: PastTime
    priority: Priority


PastDay = tuple[PastTask, ...]
History = tuple[PastDay, ...]  # the most telling day first


def at_short_notice(
    trips: Iterable[TimedTrip], release: int, priority: Priority, travel: TravelTimes, *, day_start: int = 0
) -> Iterator[PastTask]:
    """The first tasks of a request, for as long as they can start soon after its release and the site has them."""
    ready = release
    for trip in trips:
        known = trip.origin in travel.index and trip.destination in travel.index
        duration, ready = travel.duration(trip.origin, trip.destination) if known else None, max(ready, trip.earliest)
        if duration is None or ready > release + LONGEST_NOTICE_SECONDS:
            return
        latest = min(max(trip.latest, ready), ready + MAX_SPAN_SECONDS)
        yield PastTask(
            trip.origin, trip.destination, release - day_start, ready - day_start, latest - day_start, priority
        )
        ready += duration


def past_day(requests: Iterable[Request], site: Site) -> PastDay:
    """All that a day says of orders on demand, in the order of their release."""
    travel = TravelTimes(site)
    tasks = [
        task
        for request in requests
        if request.release is not None and 0 <= request.release <= MAX_SPAN_SECONDS
        for task in at_short_notice(request.tasks, request.release, request.priority, travel)
    ]
    return tuple(sorted(tasks, key=lambda task: task.release))


def within_limits(days: Sequence[PastDay]) -> History:
    """The first days, as far as a site keeps them."""
    kept, room = [], MAX_HISTORY_TASKS
    for day in days[:MAX_HISTORY_DAYS]:
        if (room := room - min(len(day), MAX_PAST_DAY_TASKS)) >= 0:
            kept.append(day[:MAX_PAST_DAY_TASKS])
    return tuple(kept)
