"""The times by which a task must end, as limits on its start. They depend on the site's speed and handling."""

import datetime as dt
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from wardflow.files.values.times import DAY
from wardflow_schemas.clock import WallClock, clock, short_clock
from wardflow_schemas.day import Refusal, Request, Task
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes


def fit_deliveries(requests: Iterable[Request], site: Site) -> tuple[Request, ...]:
    """With each `latest` so early that the task ends by its `deliver_by`."""
    travel = TravelTimes(site)

    def fitted(task: Task) -> Task:
        if task.deliver_by is None:
            return task
        latest = max(task.deliver_by - (_duration(task, travel) or 0), -1)
        return replace(task, latest=latest if task.pickup_by is None else min(latest, task.pickup_by))

    return tuple(
        replace(request, tasks=tuple(map(fitted, request.tasks)))
        if any(task.deliver_by is not None for task in request.tasks)
        else request
        for request in requests
    )


def explained(
    refusals: Sequence[Refusal], requests: Sequence[Request], site: Site, date: dt.date
) -> tuple[Refusal, ...]:
    """The fixer sees only a window that ends before it starts. Where a deadline made it so, the reason says that."""
    if not refusals:
        return ()
    travel, wall = TravelTimes(site), WallClock(date, site.timezone)
    by_id = {request.id: request for request in requests}

    def reason(refusal: Refusal) -> str:
        request = by_id.get(refusal.request)
        return (request and why_too_late(request, travel, wall)) or refusal.reason

    return tuple(replace(refusal, reason=reason(refusal)) for refusal in refusals)


def why_too_late(request: Request, travel: TravelTimes, wall: WallClock) -> str | None:
    for task in request.tasks:
        if cause := why_undeliverable(task, travel, wall):
            return cause
    closes = travel.site.closes
    if closes is not None:
        # The closing that `home_by` has set is the one that leaves the task no later start.
        time_of_day = wall.shown(closes) % DAY
        for task in request.tasks:
            duration, home = _duration(task, travel), _way_home(task, travel)
            if task.latest < task.earliest and duration is not None and home is not None:
                shuts = wall.shown(task.latest + duration + home)
                if shuts % DAY == time_of_day:
                    back = wall.spell(task.earliest + duration + home)
                    return f"its AGV cannot be back at the depot before {back}, and the site `closes` at {clock(shuts)}"
    return None


def why_undeliverable(task: Task, travel: TravelTimes, wall: WallClock) -> str | None:
    duration = _duration(task, travel)
    if task.deliver_by is None or duration is None or task.earliest + duration <= task.deliver_by:
        return None
    due, start, end = (short_clock(wall.shown(at)) for at in (task.deliver_by, task.earliest, task.earliest + duration))
    return f"task {task.number} must end by {due} (`deliver_by`), but even from {start} it takes until {end}"


def closing_for(request: Request, closes: int, wall: WallClock) -> int:
    """When the site closes on the date of the request's first window, in seconds since the start of its log."""
    begins = wall.shown(min((task.earliest for task in request.tasks), default=0))
    return wall.elapsed(begins // DAY * DAY + closes)


def home_by(request: Request, closes: int, travel: TravelTimes) -> Request:
    """With each task ending so early that its AGV can be at the depot when it `closes`."""

    def fitted(task: Task) -> Task:
        duration, home = _duration(task, travel), _way_home(task, travel)
        if duration is None or home is None:
            return task
        latest = max(min(task.latest, closes - home - duration), -1)
        return replace(task, latest=latest, pickup_by=None if task.deliver_by is None else latest)

    return replace(request, tasks=tuple(map(fitted, request.tasks)))


def _way_home(task: Task, travel: TravelTimes) -> int | None:
    return travel.leg(task.destination, travel.site.depot) if task.destination in travel.index else None


def _duration(task: Task, travel: TravelTimes) -> int | None:
    known = task.origin in travel.index and task.destination in travel.index
    return travel.duration(task.origin, task.destination) if known else None
