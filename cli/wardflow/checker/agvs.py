"""Each AGV can drive its route."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wardflow.checker.case import NEVER, Case, Job, label
from wardflow.files.values.times import clock
from wardflow.results.summary import LateReturn


class Trip(NamedTuple):
    depart: int
    start: int | None  # None if it was abandoned, at `end`
    end: int
    origin: str
    destination: str
    name: str


@dataclass
class Routes:
    agvs: int = 0
    empty_seconds: int = 0
    late_returns: list[LateReturn] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def follow_agvs(case: Case, jobs: Sequence[Job]) -> Routes:
    trips: dict[str, list[Trip]] = defaultdict(list)
    for job in jobs:
        row, task = job.row, job.task
        trips[row.agv].append(Trip(row.depart, row.start, row.end, task.origin, task.destination, str(job)))
    for lost in case.circumstances.abandoned:
        if attempted := case.tasks.get((lost.request, lost.task)):
            name = f"the abandoned {label(lost.request, lost.task)}"
            trips[lost.agv].append(Trip(lost.depart, None, lost.at, attempted.origin, attempted.origin, name))

    routes, outages = Routes(agvs=len(trips)), case.outages("agv")
    for agv, route in trips.items():
        route.sort(key=lambda trip: (trip.depart, trip.end))
        _drive(case, agv, route, outages.get(agv, []), routes)
    if case.given_agvs and len(trips) > case.given_agvs:
        routes.faults.append(f"the schedule uses {len(trips)} AGVs, but the given fleet has {case.given_agvs}")
    return routes


def _drive(case: Case, agv: str, route: list[Trip], outages: list[tuple[int, float]], routes: Routes) -> None:
    depot = case.site.depot
    place, free, last_depart = depot, 0, -1
    for trip in route:
        for out, back in outages:
            if last_depart < back <= trip.depart:
                place, free = depot, int(back)
            if trip.depart < back and trip.end > out:
                routes.faults.append(f"{agv}: is out of service from {clock(out)}, yet does {trip.name}")
        leg = case.travel(place, trip.origin)
        if trip.depart < free:
            routes.faults.append(
                f"{agv}: departs for {trip.name} at {clock(trip.depart)}, but is busy until {clock(free)}"
            )
        if leg >= NEVER:
            routes.faults.append(f"{agv}: has no way from {place!r} to {trip.origin!r} for {trip.name}")
            leg = 0
        elif trip.start is not None and trip.depart + leg > trip.start:
            arrival = clock(trip.depart + leg)
            routes.faults.append(f"{agv}: cannot reach {trip.name} by {clock(trip.start)}; it arrives at {arrival}")
        place, free, last_depart = trip.destination, max(trip.end, trip.depart + leg), trip.depart
        routes.empty_seconds += leg
    if any(out >= last_depart for out, _ in outages):
        return  # staff take a broken AGV to the depot
    home = case.travel(place, depot)
    if home >= NEVER:
        routes.faults.append(f"{agv}: has no way from {place!r} back to the depot")
        return
    routes.empty_seconds += home
    if case.site.closes is not None and free + home > case.site.closes:
        routes.late_returns.append(LateReturn(agv=agv, seconds=free + home - case.site.closes))
        if not case.excuses_lateness:
            routes.faults.append(f"{agv}: is back at {clock(free + home)}, after the depot closes")
