"""A day in the simulated building. It and the services take turns, second by second, on event time."""

import datetime
from collections.abc import Callable, Sequence
from itertools import count, islice

from msgspec.structs import replace

from wardflow_schemas.day import DEFAULT_DATE, Incident, Outcome, Request
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.history import History
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.status import (
    ReportRefused,
    RequestAccepted,
    RequestCancelled,
    RequestDelivered,
    RequestProgressed,
    Status,
)
from wardflow_schemas.trace import Trace
from wardflow_services.building.building import Building
from wardflow_services.building.late_count import LateCount
from wardflow_services.messaging.records import Bus
from wardflow_services.replay.messages import Calendar
from wardflow_services.replay.running_day import RunningDay, connect_run

PATIENCE_SECONDS = 86_400  # past the last window, in which no AGV has a task, before the rest is given up


def simulate_day(
    site: Site,
    requests: Sequence[Request],
    options: Options,
    *,
    date: datetime.date = DEFAULT_DATE,
    incidents: Sequence[Incident] = (),
    history: History | None = None,
    bus: Bus | None = None,
    progress: Callable[[int, int], object] | None = None,
    most_late: int | None = None,
) -> tuple[Outcome, Trace]:
    """The fleet is `options.agvs`, or the site's ids. The outcome's schedule and moves are what really happened."""
    site, calendar = with_fleet(site, options.agvs), Calendar(site, date)
    connection = connect_run(site, options, calendar, bus, history, simulated=True)
    day = RunningDay(connection, calendar, requests, incidents, hindsight=options.hindsight)
    building = Building(site, requests, calendar, options.seed)
    late = None if most_late is None else LateCount(requests, most_late)
    desk, report = _Desk(day, building, requests, site, history or ()), progress or (lambda done, total: None)
    report(0, desk.tasks)
    desk.pass_on(day.begin(building.take_reports()))
    while desk.has_work():
        stop = day.next_stop(day.next_due)
        if stop is None and not building.is_busy:
            break
        now, reports = building.run(stop), building.take_reports()
        if late:
            late.note(now, reports)
        desk.pass_on(day.advance(now, reports))
        report(desk.ended, desk.tasks)
    day.end()
    schedule, moves, trace = building.close()
    outcome = replace(day.outcome(), schedule=schedule, moves=moves)
    return outcome, replace(trace, refused_reports=tuple(desk.refusals))


def with_fleet(site: Site, agvs: int | None) -> Site:
    """The site as a real fleet has it: each AGV has a name, and a task ends on the fleet's word."""
    if (size := site.given_agvs(agvs)) is None:
        raise ValueError("a simulation needs a given fleet")
    made_up = (name for number in count(1) if (name := f"AGV-{number}") not in site.agv.ids)
    names = site.agv.ids[:size]
    names += tuple(islice(made_up, size - len(names)))
    return replace(site, completion="fleet", agv=replace(site.agv, ids=names))


class _Desk:
    """Passes the services' orders on to the building, and knows from their answers when the day is over."""

    def __init__(
        self, day: RunningDay, building: Building, requests: Sequence[Request], site: Site, history: History
    ) -> None:
        self._linger = site.agv.linger_seconds if site.parking else None
        # No dispatcher knows that the last order has come, so it goes on parking while more are expected.
        self._parks_until = max((task.release for past in history for task in past), default=0)
        self._day, self._building = day, building
        self._open: set[str] = set()
        self._suffered = 0
        self._quiet_from = max((task.latest for request in requests for task in request.tasks), default=0)
        self.tasks, self.ended = sum(len(request.tasks) for request in requests), 0
        self.refusals: list[str] = []

    def pass_on(self, notices: Sequence[Status | Dispatch]) -> None:
        for notice in notices:
            if isinstance(notice, Dispatch):
                self._building.obey(notice)
            elif isinstance(notice, RequestAccepted):
                self._open.add(notice.request)
            elif isinstance(notice, RequestDelivered | RequestCancelled):
                self._open.discard(notice.request)
            elif isinstance(notice, RequestProgressed):
                self.ended += notice.stage == "ended"
                self._quiet_from = max(self._quiet_from, self._day.now)
                if self._linger is not None:
                    self._parks_until = max(self._parks_until, self._day.now + self._linger)
            elif isinstance(notice, ReportRefused) and notice.reference is None:
                self.refusals.append(f"{notice.report}: {notice.reason}")
        for incident in self._day.incidents.applied[self._suffered :]:
            self._building.suffer(incident)
            self._suffered += 1

    def has_work(self) -> bool:
        """Parking and charging could go on for ever, so they count only as far as they are foreseen."""
        day, building = self._day, self._building
        if day.next_stop() is not None or building.is_carrying_out_tasks:
            return True
        if day.next_due is not None and day.next_due <= self._parks_until:
            return True
        return bool(self._open) and not building.all_flat and day.now < self._quiet_from + PATIENCE_SECONDS
