"""Each AGV can drive its route."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from wardflow.checker.checked_day import NEVER, CheckedDay, ListedTask, label, move_label
from wardflow.checker.route_order import CheckedStep, in_order
from wardflow.checker.standing import Stand, standing_faults
from wardflow.results.summary import LateReturn
from wardflow_schemas.clock import clock
from wardflow_schemas.day import Move


@dataclass
class AgvFindings:
    agvs: int = 0
    empty_seconds: int = 0
    late_returns: list[LateReturn] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    stands: list[Stand] = field(default_factory=list)


def follow_agvs(day: CheckedDay, listed_tasks: Sequence[ListedTask], moves: Sequence[Move]) -> AgvFindings:
    routes: dict[str, list[CheckedStep]] = defaultdict(list)
    for listed in listed_tasks:
        row, task = listed.row, listed.task
        routes[row.agv].append(CheckedStep(row.depart, row.start, row.end, task.origin, task.destination, str(listed)))
    for lost in day.circumstances.abandoned:
        if attempted := day.tasks.get((lost.request, lost.task)):
            name = f"the abandoned {label(lost.request, lost.task)}"
            routes[lost.agv].append(CheckedStep(lost.depart, None, lost.at, attempted.origin, attempted.origin, name))
    for move in moves:
        step = CheckedStep(move.depart, move.start, move.end, move.origin, move.destination, move_label(move))
        routes[move.agv].append(step._replace(is_move=True, is_park=move.purpose == "park"))
    for withdrawn in day.circumstances.abandoned_moves:
        move, name = withdrawn.move, f"the abandoned {withdrawn.move.purpose}"
        step = CheckedStep(move.depart, None, withdrawn.at, move.origin, move.origin, name)
        routes[move.agv].append(step._replace(is_move=True))

    found, outages = AgvFindings(agvs=len(routes)), day.outages("agv")
    for agv, route in routes.items():
        away = outages.get(agv, [])
        _drive(day, agv, in_order(day, route, away), away, found)
    if day.given_agvs and len(routes) > day.given_agvs:
        found.faults.append(f"the schedule uses {len(routes)} AGVs, but the given fleet has {day.given_agvs}")
    found.faults += standing_faults(day, found.stands)
    return found


def _drive(
    day: CheckedDay, agv: str, route: list[CheckedStep], outages: list[tuple[int, float]], found: AgvFindings
) -> None:
    depot = day.site.depot
    place, free, last_depart, is_parked = depot, 0, -1, False
    for step in route:
        for out, back in outages:
            if last_depart < back <= step.depart:
                place, free = depot, int(back)
            if step.depart < back and step.end > out:
                found.faults.append(f"{agv}: is out of service from {clock(out)}, yet does {step.name}")
        leg = day.travel(place, step.origin)
        if step.depart < free:
            found.faults.append(
                f"{agv}: departs for {step.name} at {clock(step.depart)}, but is busy until {clock(free)}"
            )
        if leg >= NEVER:
            found.faults.append(f"{agv}: has no way from {place!r} to {step.origin!r} for {step.name}")
            leg = 0
        elif step.start is not None and step.depart + leg > step.start:
            arrival = clock(step.depart + leg)
            found.faults.append(f"{agv}: cannot reach {step.name} by {clock(step.start)}; it arrives at {arrival}")
        found.stands.append(Stand(agv, place, free, step.depart, is_parked))
        if step.start is not None and not day.circumstances.incidents:  # one may hold up a cart once the AGV has left
            found.stands.append(Stand(agv, step.origin, step.depart + leg, step.start))
        place, free, last_depart = step.destination, max(step.end, step.depart + leg), step.depart
        is_parked = step.is_park
        found.empty_seconds += leg
    if any(out >= last_depart for out, _ in outages):
        return  # staff take a broken AGV to the depot
    if is_parked:
        found.stands.append(Stand(agv, place, free, math.inf, is_parked))
    home = day.travel(place, depot)
    if home >= NEVER:
        found.faults.append(f"{agv}: has no way from {place!r} back to the depot")
        return
    found.empty_seconds += home
    if day.site.closes is not None and free + home > day.site.closes:
        found.late_returns.append(LateReturn(agv=agv, seconds=free + home - day.site.closes))
        if not day.excuses_lateness:
            found.faults.append(f"{agv}: is back at {clock(free + home)}, after the depot closes")
