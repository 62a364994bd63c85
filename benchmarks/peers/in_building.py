"""Two simpler dispatchers that drive the same simulated building: a plan kept in its order, and the nearest free AGV.

Both charge by thresholds. An AGV below the critical level takes no work until it has charged to the sufficient one.
An idle AGV below the good level goes to a free charger, and leaves it as soon as there is work.
"""

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass

from wardflow_schemas import inbound
from wardflow_schemas.day import DEFAULT_DATE
from wardflow_schemas.dispatches import AgvSent, TaskDispatched
from wardflow_schemas.travel import TravelTimes
from wardflow_services.building.building import Building
from wardflow_services.building.client import with_fleet
from wardflow_services.replay.messages import Calendar

CRITICAL, SUFFICIENT = 0.1, 0.25  # above the site's reserve
GOOD = 0.7
TICK_SECONDS = 10  # the longest between two looks at the work
LEAD_SECONDS = 60  # by which an AGV leaves sooner than the ideal building would need, for the lifts


@dataclass
class FleetMember:
    name: str
    place: str
    level: float = 1.0
    busy: bool = False  # with a task, or on its way to a charger
    charger: str | None = None
    docked: int = 0
    recovering: bool = False  # it fell below the critical level
    flat: bool = False


class ThresholdDispatcher:
    """What the two share. Each adds `assign`, which sends the free AGVs to tasks, and `is_idle`."""

    def __init__(self, site, requests, agvs, seed):
        self.site, self.calendar = with_fleet(site, agvs), Calendar(site, DEFAULT_DATE)
        self.building, self.leg = Building(self.site, requests, self.calendar, seed), TravelTimes(site).leg
        self.fleet = {name: FleetMember(name, site.depot) for name in self.site.agv.ids}
        self.tasks = {(request.id, task.number): task for request in requests for task in request.tasks}
        self.now, self.started, self.ended = 0, set(), {}

    def run(self):
        """The day's trace. A day is given up 12 hours after its last window."""
        last = max(task.latest for task in self.tasks.values()) + 12 * 3600
        while len(self.ended) < len(self.tasks) and self.now < last:
            for report in self.building.take_reports():
                self._hear(report)
            free = [agv for agv in self.fleet.values() if not (agv.busy or agv.flat)]
            self.assign([agv for agv in free if self._may_work(agv)])
            for agv in sorted(free, key=lambda agv: agv.level):
                if not (agv.busy or agv.charger) and (agv.recovering or (agv.level < GOOD and self.is_idle(agv))):
                    self._send_to_charge(agv)
            self.now = self.building.run(self.now + TICK_SECONDS)
        return self.building.close()[2]

    def send(self, agv, key, cart, start):
        task, at = self.tasks[key], self.calendar.instant(start)
        places = {"origin": task.origin, "destination": task.destination, "depart": at, "start": at, "end": at}
        self.building.obey(
            TaskDispatched(
                id=str(key), site=self.site.id, request=key[0], task=key[1], agv=agv.name, cart=cart, **places
            )
        )
        agv.busy, agv.charger = True, None

    def _level(self, agv):
        return agv.level + (self.site.agv.battery.gained(self.now - agv.docked) if agv.charger and not agv.busy else 0)

    def _may_work(self, agv):
        if battery := self.site.agv.battery:
            agv.recovering = self._level(agv) < battery.reserve + (SUFFICIENT if agv.recovering else CRITICAL)
        return not agv.recovering

    def _send_to_charge(self, agv):
        """One that must charge takes the charger of a fuller one, which goes to stand at the depot."""
        taken = Counter(each.charger for each in self.fleet.values())
        free = [place for place, count in self.site.chargers.items() if taken[place] < count]
        if not free and agv.recovering:
            docked = [each for each in self.fleet.values() if each.charger and not (each.busy or each.recovering)]
            if fullest := max(docked, key=self._level, default=None):
                free = [fullest.charger]
                self._move(fullest, "park", self.site.depot)
        if free:
            self._move(agv, "charge", min(free, key=lambda place: self.leg(agv.place, place)))

    def _move(self, agv, purpose, place):
        start, end = self.calendar.instant(self.now), self.calendar.instant(self.now + 86_400)
        where = {"origin": place, "destination": place, "depart": start, "start": start, "end": end}
        self.building.obey(
            AgvSent(id=agv.name, site=self.site.id, move=agv.name, agv=agv.name, purpose=purpose, **where)
        )
        agv.busy, agv.charger = True, place if purpose == "charge" else None

    def _hear(self, report):
        match report:
            case inbound.TaskStarted():
                self.started.add((report.request, report.task))
            case inbound.TaskEnded():
                self.ended[report.request, report.task] = self.now
            case inbound.AgvOutOfService():
                self.fleet[report.agv].flat = True
            case inbound.AgvReported():
                agv = self.fleet[report.agv]
                agv.level = 1.0 if report.battery is None else report.battery
                if report.place is not None:  # it has no further order
                    agv.place, agv.busy, agv.docked = report.place, False, self.now
                    agv.charger = agv.charger if report.charging else None


class NearestFreeAgv(ThresholdDispatcher):
    """Of the tasks whose carts are ready, the one that is due first gets the nearest free AGV, in time for its window.

    Each request has a cart of its own, so none waits for one.
    """

    def __init__(self, site, requests, agvs, seed):
        super().__init__(site, requests, agvs, seed)
        self._chains = {request.id: deque(task.number for task in request.tasks) for request in requests}
        self._releases = {request.id: request.release or 0 for request in requests}
        self._last = dict.fromkeys(self._chains)
        self._soon = max(leg or 0 for row in site.travel_seconds for leg in row) + LEAD_SECONDS

    def assign(self, free):
        ready = [
            key
            for name, chain in (self._chains.items() if free else ())
            if chain and self.tasks[key := (name, chain[0])].earliest <= self.now + self._soon
            if self._releases[name] <= self.now and (self._last[name] is None or self._last[name] in self.ended)
        ]
        for key in sorted(ready, key=lambda key: self.tasks[key].latest):
            task = self.tasks[key]
            if (agv := min(free, key=lambda agv: self.leg(agv.place, task.origin), default=None)) is None:
                return
            if self.now + self.leg(agv.place, task.origin) + LEAD_SECONDS >= task.earliest:
                self.send(agv, key, f"cart of {key[0]}", max(task.earliest, self.now))
                free.remove(agv)
                self._last[key[0]] = key
                self._chains[key[0]].popleft()

    def is_idle(self, agv):
        return True


class KeptPlan(ThresholdDispatcher):
    """Each AGV and each cart does its tasks in the order of a schedule from the ideal building."""

    def __init__(self, site, requests, agvs, seed, schedule):
        super().__init__(site, requests, agvs, seed)
        self._routes, self._before, last = defaultdict(deque), {}, {}
        for row in schedule:
            self._routes[row.agv].append(row)
            self._before[row.request, row.task], last[row.cart] = last.get(row.cart), (row.request, row.task)

    def assign(self, free):
        for agv in free:
            if not (route := self._routes[agv.name]) or self._leaves(agv) > self.now:
                continue
            row = route[0]
            key, start = (row.request, row.task), row.start
            if (before := self._before[key]) is not None:
                way = self.leg(self.tasks[before].destination, self.tasks[key].origin)
                if before not in (self.ended if way or before[0] != key[0] else self.started):
                    continue
                start = max(start, self.ended.get(before, 0) + way)
            self.send(agv, key, row.cart, start)
            route.popleft()

    def is_idle(self, agv):
        way = min(self.leg(agv.place, place) for place in self.site.chargers)
        return self._leaves(agv) > self.now + 2 * way + LEAD_SECONDS

    def _leaves(self, agv):
        if not (route := self._routes[agv.name]):
            return math.inf
        row = route[0]
        return row.start - self.leg(agv.place, self.tasks[row.request, row.task].origin) - LEAD_SECONDS
