"""A day, sent event by event, and what came of it."""

import datetime
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence

from wardflow_schemas.day import DEFAULT_DATE, Incident, Outcome, Request
from wardflow_schemas.dispatches import Order
from wardflow_schemas.internal.replays import ReplayInput
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.status import ReportAnswer
from wardflow_services import cart_optimizer, route_optimizer
from wardflow_services.messaging.records import Bus
from wardflow_services.replay.connection import ReplayConnection
from wardflow_services.replay.errors import RanLate
from wardflow_services.replay.in_process_bus import InProcessBus
from wardflow_services.replay.incident_queue import IncidentQueue
from wardflow_services.replay.messages import Calendar
from wardflow_services.replay.schedule_builder import ScheduleBuilder

STRIDE_SECONDS = 3600  # of dispatches in one step at most, so that a quiet day is not answered in one flood


def run_day(
    site: Site,
    requests: Sequence[Request],
    options: Options,
    *,
    date: datetime.date = DEFAULT_DATE,
    incidents: Sequence[Incident] = (),
    bus: Bus | None = None,
    progress: Callable[[int, int], object] | None = None,
    stop_when_late: bool = False,
) -> Outcome:
    """Replay a day, or with `options.hindsight` plan it at once. Without a `bus` the services run in process."""
    calendar = Calendar(site, date)
    if bus is None:
        route_optimizer.prepare()
        cart_optimizer.prepare()
    connection = ReplayConnection(bus or InProcessBus(), options)
    connection.start(site, calendar.day_start, watched=bus is not None)
    day = _RunningDay(connection, calendar, incidents, stop_when_late)

    known, released = [], defaultdict(list)
    for request in requests:
        if request.release is None or options.hindsight:
            known.append(request)
        else:
            released[min(max(request.release, 0), MAX_SPAN_SECONDS + 1)].append(request)
    report = progress or (lambda done, total: None)
    events, total = deque(sorted(released.items())), len(released) + len(incidents) + 1
    report(0, total)
    first_plan = day.step(0, [calendar.request(request) for request in known])

    reoptimizations, repairs = [], []
    while (now := day.next_stop(events[0][0] if events else None)) is not None:
        report(min(1 + len(released) - len(events) + len(day.incidents.applied), total - 1), total)
        arrived = events.popleft()[1] if events and events[0][0] == now else []
        messages: list[ReplayInput] = [calendar.request(request) for request in arrived]
        reports = [calendar.report(incident, reference) for reference, incident in day.incidents.take_due(now).items()]
        if (seconds := day.step(now, messages + reports)) is not None:
            reoptimizations += [seconds] if arrived else []
            repairs += [seconds] if reports else []
    day.step(None, [])
    report(total, total)
    return Outcome(
        schedule=day.builder.schedule(),
        refused=tuple(day.builder.refused),
        first_plan_seconds=first_plan or 0.0,
        reoptimization_seconds=tuple(reoptimizations),
        events=len(released),
        gap=max(day.gaps, default=None),
        extra_carts=dict(day.builder.extra_carts),
        agv_changes=day.agv_changes,
        incidents=tuple(day.incidents.applied),
        ignored_incidents=day.incidents.ignored(),
        abandoned=tuple(day.builder.abandoned),
        repair_seconds=tuple(repairs),
        failures=tuple(day.builder.failures),
        moves=day.builder.moves(),
        abandoned_moves=tuple(day.builder.abandoned_moves),
    )


class _RunningDay:
    def __init__(
        self, connection: ReplayConnection, calendar: Calendar, incidents: Sequence[Incident], stop_when_late: bool
    ) -> None:
        self._connection, self._day_start, self._stop_when_late = connection, calendar.day_start, stop_when_late
        self._now = 0
        self._next_departure: int | None = None
        self.builder = ScheduleBuilder(calendar)
        self.incidents = IncidentQueue(incidents, self.builder)
        self.gaps: list[float] = []
        self.agv_changes = 0

    def next_stop(self, next_event: int | None) -> int | None:
        stops = [next_event, self.incidents.next_time()]
        if self._next_departure is not None:
            stride = 1 if self.incidents.follows_dispatches else STRIDE_SECONDS
            stops.append(self._next_departure - self._day_start + stride)
        return min((max(stop, self._now) for stop in stops if stop is not None), default=None)

    def step(self, now: int | None, messages: Sequence[ReplayInput]) -> float | None:
        """The wall time from sending the event to its adopted plan; None if it needed no plan."""
        began = time.perf_counter()
        answers = self._connection.step(None if now is None else self._day_start + now, messages)
        seconds, last = time.perf_counter() - began, answers[-1]
        for notice in (notice for answer in answers for notice in answer.notices):
            if self._stop_when_late and isinstance(notice, Order) and notice.late_seconds:
                raise RanLate(f"task {notice.task} of {notice.request} starts {notice.late_seconds} s late")
            if isinstance(notice, ReportAnswer):
                self.incidents.note(notice)
            self.builder.note(notice)
        self._now, self._next_departure = now or self._now, last.next_departure
        self.gaps += [] if last.route_gap is None else [last.route_gap]
        self.agv_changes += last.agv_changes
        return seconds if last.planned else None
