"""A day in the ideal building, sent event by event, and what came of it."""

import datetime
from collections.abc import Callable, Sequence

from wardflow_schemas.day import DEFAULT_DATE, Incident, Outcome, Request
from wardflow_schemas.dispatches import Dispatch, Order
from wardflow_schemas.history import History
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.status import Status
from wardflow_services.messaging.records import Bus
from wardflow_services.replay.errors import RanLate
from wardflow_services.replay.messages import Calendar
from wardflow_services.replay.running_day import RunningDay, connect_run

STRIDE_SECONDS = 3600  # of dispatches in one step at most, so that a quiet day is not answered in one flood


def run_day(
    site: Site,
    requests: Sequence[Request],
    options: Options,
    *,
    date: datetime.date = DEFAULT_DATE,
    incidents: Sequence[Incident] = (),
    history: History | None = None,
    bus: Bus | None = None,
    progress: Callable[[int, int], object] | None = None,
    stop_when_late: bool = False,
) -> Outcome:
    """Replay a day, or with `options.hindsight` plan it at once. Without a `bus` the services run in process."""
    calendar = Calendar(site, date)
    connection = connect_run(site, options, calendar, bus, history)
    day = RunningDay(connection, calendar, requests, incidents, hindsight=options.hindsight)
    heed = _raise_if_late if stop_when_late else lambda notices: None
    report, total = progress or (lambda done, total: None), day.events + len(incidents) + 1
    report(0, total)
    heed(day.begin())
    while (now := day.next_stop(_after_next_departure(day), day.next_due)) is not None:
        report(min(1 + day.events - len(day.releases) + len(day.incidents.applied), total - 1), total)
        heed(day.advance(now))
    heed(day.end())
    report(total, total)
    return day.outcome()


def _after_next_departure(day: RunningDay) -> int | None:
    stride = 1 if day.incidents.follows_dispatches else STRIDE_SECONDS
    return None if day.next_departure is None else day.next_departure + stride


def _raise_if_late(notices: Sequence[Status | Dispatch]) -> None:
    for notice in notices:
        if isinstance(notice, Order) and notice.late_seconds:
            raise RanLate(f"task {notice.task} of {notice.request} starts {notice.late_seconds} s late")
