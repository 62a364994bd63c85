"""A simulated day could have happened in the building: its trace's broken rules, and its figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wardflow.checker.checked_day import CheckedDay, Circumstances, label
from wardflow.checker.requests import windows
from wardflow.checker.trace_paces import ROUNDING_SECONDS, pace_faults, row_label
from wardflow.checker.trace_sharing import car_faults, cart_faults, charger_faults
from wardflow_schemas.building import Battery
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.trace import TraceRow

TaskKey = tuple[str, int]


@dataclass(frozen=True, kw_only=True)
class TraceVerdict:
    broken: tuple[str, ...]
    agvs: int
    tasks: int  # that were carried out
    on_time: float  # of all the day's tasks but those that a cancellation took away
    worst_late_seconds: int
    rides: int
    charges: int
    lowest_battery: float
    unfinished: tuple[str, ...]  # accepted requests; this breaks a rule unless an AGV ran flat or broke down


def check_trace(
    site: Site, requests: Sequence[Request], rows: Sequence[TraceRow], circumstances: Circumstances | None = None
) -> TraceVerdict:
    circumstances = circumstances or Circumstances()
    day, rows = CheckedDay(site, requests, circumstances), sorted(rows, key=lambda row: (row.start, row.end))
    stopped = {flat.agv: flat.at for flat in circumstances.flat}
    routes: dict[str, list[TraceRow]] = defaultdict(list)
    for row in rows:
        routes[row.agv].append(row)
    broken = [*pace_faults(site, rows), *car_faults(site, rows), *charger_faults(site, rows)]
    broken += cart_faults(rows, stopped)
    lowest = 0.0 if stopped else 1.0
    for agv, route in routes.items():
        broken += _route_faults(site, route, stopped.get(agv))
        level = min(level for _, level in battery_levels(site.agv.battery, route))
        broken += [f"{agv}: works on with a flat battery"] if level < -1e-5 else []
        lowest = min(lowest, max(level, 0))
    if day.given_agvs and len(routes) > day.given_agvs:
        broken.append(f"the trace has {len(routes)} AGVs, but the given fleet has {day.given_agvs}")

    done = _carried_out(day, rows, broken)
    broken += _task_faults(day, done)
    cancelled = {incident.request for incident in day.incidents("cancel")}
    missed = [key for key in day.tasks if key not in done and key[0] not in cancelled]
    refused = {refusal.request for refusal in circumstances.refused}
    lost = [key for key in missed if key[0] not in refused]
    if not (stopped or day.incidents("agv-out") or day.incidents("cart-out")):
        broken += [f"{label(*key)}: is not carried out" for key in lost]
    window = windows(day)
    late = [round(pickup.start - window[key][1], 2) for key, (pickup, _) in done.items()]
    return TraceVerdict(
        broken=tuple(broken),
        agvs=len(routes),
        tasks=len(done),
        on_time=round(sum(delay < 1 for delay in late) / asked, 4) if (asked := len(done) + len(missed)) else 1.0,
        worst_late_seconds=round(max([0, *late])),
        rides=sum(row.activity == "ride" for row in rows),
        charges=sum(row.activity == "charge" for row in rows),
        lowest_battery=round(lowest, 3),
        unfinished=tuple(dict.fromkeys(request for request, _ in lost)),
    )


def battery_levels(battery: Battery | None, route: Sequence[TraceRow]) -> Iterator[tuple[float, float]]:
    """The time and the level at the day's start, and at both ends of each of one AGV's rows."""
    level, free = 1.0, 0.0
    yield free, level
    if battery is None:
        return
    for row in route:
        level -= (row.start - free) / 60 / battery.idle_minutes if battery.idle_minutes else 0
        yield row.start, level
        minutes = battery.charge_minutes if row.activity == "charge" else -battery.run_minutes
        level, free = min(level + (row.end - row.start) / 60 / minutes, 1.0), row.end
        yield free, level


def _route_faults(site: Site, route: Sequence[TraceRow], stopped: float | None) -> Iterator[str]:
    place, free, load = site.depot, 0.0, None
    for row in route:
        if row.origin != place:
            yield f"{row_label(row)} begins at {row.origin!r}, but the AGV is at {place!r}"
        if row.start < free - ROUNDING_SECONDS:
            yield f"{row_label(row)} begins while the AGV is still busy"
        if stopped is not None and row.end > stopped + ROUNDING_SECONDS:
            yield f"{row_label(row)} ends after the AGV has run flat"
        cargo = row.request, row.task, row.using
        if row.activity == "pickup":
            yield from [f"{row_label(row)} comes with a cart aboard"] if load else []
            load = cargo
        elif row.activity == "dropoff":
            yield from [f"{row_label(row)} is not of what it picked up"] if load != cargo else []
            load = None
        place, free = row.destination, row.end


def _carried_out(
    day: CheckedDay, rows: Sequence[TraceRow], broken: list[str]
) -> dict[TaskKey, tuple[TraceRow, TraceRow]]:
    """Each task's pickup and drop-off. A cart is picked up again where an AGV ran flat with it."""
    last_cart = {row.agv: row.using for row in rows if row.activity == "pickup"}
    stranded = {(last_cart.get(flat.agv), flat.place) for flat in day.circumstances.flat}
    found: dict[str, dict[TaskKey, TraceRow]] = {"pickup": {}, "dropoff": {}}
    for row in rows:
        if row.activity in found and row.request is not None:
            task = day.tasks.get(key := (row.request, row.task or 0))
            due = task and (task.origin if row.activity == "pickup" else task.destination)
            if task and row.activity == "pickup" and (row.using, row.origin) in stranded:
                due = row.origin
            if due != row.origin or key in found[row.activity]:
                broken.append(f"{row_label(row)} is not due at {row.origin!r} for {label(*key)}")
            else:
                found[row.activity][key] = row
    return {key: (row, found["dropoff"][key]) for key, row in found["pickup"].items() if key in found["dropoff"]}


def _task_faults(day: CheckedDay, done: dict[TaskKey, tuple[TraceRow, TraceRow]]) -> Iterator[str]:
    window, withdrawn = windows(day), day.outages("cart")
    for request in day.requests.values():
        before: TraceRow | None = None
        for position, task in enumerate(request.tasks):
            if (key := (request.id, task.number)) not in done:
                before = None
                continue
            pickup = done[key][0]
            if pickup.start < window[key][0] - ROUNDING_SECONDS:
                yield f"{label(*key)}: starts before its window opens"
            if pickup.start < (request.release or 0) - ROUNDING_SECONDS and not day.circumstances.options.hindsight:
                yield f"{label(*key)}: starts before the request's release"
            if position and (before is None or pickup.start < before.end - ROUNDING_SECONDS):
                yield f"{label(*key)}: starts before the task before it has ended"
            elif before and before.using != pickup.using and before.using not in withdrawn:
                yield f"{label(*key)}: changes cart from {before.using} to {pickup.using}"
            before = done[key][1]
