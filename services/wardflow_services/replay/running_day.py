"""A day's exchange with the services: what is still to be released, and what has been answered so far."""

import time
from collections import defaultdict, deque
from collections.abc import Sequence

from wardflow_schemas.day import Incident, Outcome, Request
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.history import History
from wardflow_schemas.inbound import FloorReport
from wardflow_schemas.internal.replays import ReplayInput
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.status import ReportAnswer, Status
from wardflow_services import cart_optimizer, route_optimizer
from wardflow_services.messaging.records import Bus
from wardflow_services.replay.connection import ReplayConnection
from wardflow_services.replay.in_process_bus import InProcessBus
from wardflow_services.replay.incident_queue import IncidentQueue
from wardflow_services.replay.messages import Calendar
from wardflow_services.replay.schedule_builder import ScheduleBuilder


def connect_run(
    site: Site,
    options: Options,
    calendar: Calendar,
    bus: Bus | None,
    history: History | None,
    *,
    simulated: bool = False,
) -> ReplayConnection:
    """Without a `bus` the services run in process."""
    if bus is None:
        route_optimizer.prepare(looks_ahead=bool(history))
        cart_optimizer.prepare()
    connection = ReplayConnection(bus or InProcessBus(), options)
    connection.start(site, calendar.day_start, history, watched=bus is not None, simulated=simulated)
    return connection


class RunningDay:
    """Its times are seconds since the day's start."""

    def __init__(
        self,
        connection: ReplayConnection,
        calendar: Calendar,
        requests: Sequence[Request],
        incidents: Sequence[Incident],
        *,
        hindsight: bool,
    ) -> None:
        self._connection, self._calendar = connection, calendar
        self._known, released = list[Request](), defaultdict(list)
        for request in requests:
            if request.release is None or hindsight:
                self._known.append(request)
            else:
                released[min(max(request.release, 0), MAX_SPAN_SECONDS + 1)].append(request)
        self.releases, self.events = deque(sorted(released.items())), len(released)
        self._builder = ScheduleBuilder(calendar)
        self.incidents = IncidentQueue(incidents, self._builder)
        self.now = 0
        self.next_departure: int | None = None
        self.next_due: int | None = None
        self._plan_seconds: float | None = None  # from the last step to its adopted plan, on the wall clock
        self._first_plan, self._reoptimizations, self._repairs = 0.0, list[float](), list[float]()
        self._gaps, self._agv_changes = list[float](), 0

    def next_stop(self, *others: int | None) -> int | None:
        """The time of the next release or incident, or the soonest of `others`."""
        stops = [self.releases[0][0] if self.releases else None, self.incidents.next_time(), *others]
        return min((max(stop, self.now) for stop in stops if stop is not None), default=None)

    def begin(self, reports: Sequence[FloorReport] = ()) -> list[Status | Dispatch]:
        """Send what is known before the day starts."""
        notices = self._step(0, [*reports, *map(self._calendar.request, self._known)])
        self._first_plan = self._plan_seconds or 0.0
        return notices

    def advance(self, now: int, reports: Sequence[FloorReport] = ()) -> list[Status | Dispatch]:
        """Send a fleet's `reports`, and then the requests and incidents whose time has come."""
        arrived = self.releases.popleft()[1] if self.releases and self.releases[0][0] == now else []
        struck = [self._calendar.report(each, reference) for reference, each in self.incidents.take_due(now).items()]
        notices = self._step(now, [*reports, *map(self._calendar.request, arrived), *struck])
        if self._plan_seconds is not None:
            self._reoptimizations += [self._plan_seconds] if arrived else []
            self._repairs += [self._plan_seconds] if struck else []
        return notices

    def end(self) -> list[Status | Dispatch]:
        return self._step(None, [])

    def outcome(self) -> Outcome:
        builder = self._builder
        return Outcome(
            schedule=builder.schedule(),
            refused=tuple(builder.refused),
            first_plan_seconds=self._first_plan,
            reoptimization_seconds=tuple(self._reoptimizations),
            events=self.events,
            gap=max(self._gaps, default=None),
            extra_carts=dict(builder.extra_carts),
            agv_changes=self._agv_changes,
            incidents=tuple(self.incidents.applied),
            ignored_incidents=self.incidents.ignored(),
            abandoned=tuple(builder.abandoned),
            repair_seconds=tuple(self._repairs),
            failures=tuple(builder.failures),
            moves=builder.moves(),
            abandoned_moves=tuple(builder.abandoned_moves),
        )

    def _step(self, now: int | None, messages: Sequence[ReplayInput]) -> list[Status | Dispatch]:
        began, day_start = time.perf_counter(), self._calendar.day_start
        answers = self._connection.step(None if now is None else day_start + now, messages)
        last = answers[-1]
        self._plan_seconds = time.perf_counter() - began if last.planned else None
        notices = [notice for answer in answers for notice in answer.notices]
        for notice in notices:
            if isinstance(notice, ReportAnswer) and notice.reference is not None:
                self.incidents.note(notice)
            self._builder.note(notice)
        self.now = now or self.now
        self.next_departure = None if last.next_departure is None else last.next_departure - day_start
        self.next_due = None if last.next_due is None else last.next_due - day_start
        self._gaps += [] if last.route_gap is None else [last.route_gap]
        self._agv_changes += last.agv_changes
        return notices
