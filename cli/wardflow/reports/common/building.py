"""What a simulated day's trace shows: the lifts' queues, the batteries' levels, and where the AGVs' hours go."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from wardflow.checker.trace import battery_levels
from wardflow.files.values.times import DAY
from wardflow.reports.common.format import in_order
from wardflow.reports.common.table import Cell, ReportTable, percentage
from wardflow.reports.common.usage import most_at_once
from wardflow_schemas.clock import WallClock, short_clock
from wardflow_schemas.site import Site
from wardflow_schemas.trace import Trace, TraceRow, Wait

QUEUE_STEP = 300  # seconds
MOST_QUEUE_STEPS = 600
HOUR = 3600
USES = {
    "loaded": "Driving loaded",
    "empty": "Driving empty",
    "handling": "Pickups and drop-offs",
    "ride": "In a lift",
    "lift": "Waiting for a lift",
    "cart": "Early at a pickup",
    "delay": "Held up",
    "charge": "Charging",
    "charger": "Waiting for a charger",
    "flat": "Flat",
    "idle": "Idle",
}


def building_tables(site: Site, trace: Trace, wall: WallClock) -> dict[str, ReportTable]:
    """By the name of each one's CSV file."""
    hours = hours_of_agvs(trace)
    columns = {"agv": "AGV"} | {f"{use}_hours": f"{name}, h" for use, name in USES.items()}
    rows: list[list[Cell]] = [[agv, *(round(uses[use], 2) for use in USES)] for agv, uses in hours.items()]
    return {"lifts": _lift_table(site, trace, wall), "agv-hours": ReportTable(columns, rows)}


def building_charts(site: Site, trace: Trace) -> dict[str, Any]:
    end, hours, battery = _day_end(trace), hours_of_agvs(trace), site.agv.battery
    step = QUEUE_STEP * math.ceil(end / QUEUE_STEP / MOST_QUEUE_STEPS)
    edges = range(0, end + step, step)
    queues = {
        lift: most_at_once([(int(wait.start), int(wait.end)) for wait in waits], edges)
        for lift, waits in _lift_waits(site, trace).items()
    }
    uses = {name: [round(each[use], 2) for each in hours.values()] for use, name in USES.items()}
    return {
        "end": end,
        "agvs": list(hours),
        "step": step,
        "queues": list(queues.items()),
        "reserve": battery and battery.reserve,
        "levels": [_levels(site, trace, agv, route) for agv, route in _routes(trace).items()] if battery else [],
        "uses": [(use, name, uses[name]) for use, name in USES.items() if any(uses[name])],
    }


def hours_of_agvs(trace: Trace) -> dict[str, Mapping[str, float]]:
    """For each AGV, by the keys of `USES`. They add up to 24 hours, or to more if the work goes on past midnight."""
    end, seconds = _day_end(trace), {agv: defaultdict[str, float](float) for agv in in_order(trace.agvs)}
    for agv, route in _routes(trace).items():
        loaded = False
        for row in route:
            loaded = {"pickup": True, "dropoff": False}.get(row.activity, loaded)
            kinds = {"drive": "loaded" if loaded else "empty", "pickup": "handling", "dropoff": "handling"}
            seconds[agv][kinds.get(row.activity, row.activity)] += row.end - row.start
    for wait in trace.waits:
        seconds[wait.agv][wait.cause] += wait.end - wait.start
    for flat in trace.flat:
        seconds[flat.agv]["flat"] = max(end - flat.at, 0)
    for uses in seconds.values():
        uses["idle"] = max(end - sum(uses.values()), 0)
    return {agv: {use: uses[use] / HOUR for use in USES} for agv, uses in seconds.items()}


def _day_end(trace: Trace) -> int:
    return math.ceil(max([DAY, *(row.end for row in trace.rows)]))


def _routes(trace: Trace) -> dict[str, list[TraceRow]]:
    routes: dict[str, list[TraceRow]] = {agv: [] for agv in in_order(trace.agvs)}
    for row in trace.rows:
        routes[row.agv].append(row)
    return routes


def _lift_waits(site: Site, trace: Trace) -> dict[str, list[Wait]]:
    return {lift: [wait for wait in trace.waits if (wait.cause, wait.at) == ("lift", lift)] for lift in site.lifts}


def _levels(site: Site, trace: Trace, agv: str, route: Sequence[TraceRow]) -> list[tuple[int, float]]:
    """The last level in each minute, and both ends of each charge."""
    turns = {time for row in route if row.activity == "charge" for time in (row.start, row.end)}
    levels = battery_levels(site.agv.battery, route)
    points = list({time if time in turns else -(time // 60) - 1: (time, level) for time, level in levels}.values())
    (last, level), end = points[-1], _day_end(trace)
    if flat := next((flat for flat in trace.flat if flat.agv == agv), None):
        points += [(flat.at, 0), (end, 0)]
    elif site.agv.battery:
        points.append((end, level - site.agv.battery.used(standing=end - last)))
    return [(round(time), round(max(level, 0), 3)) for time, level in sorted(points)]


def _lift_table(site: Site, trace: Trace, wall: WallClock) -> ReportTable:
    rides = defaultdict(list)
    for row in trace.rows:
        if row.activity == "ride" and row.using:
            rides[row.using.rpartition("/")[0]].append(row)
    rows: list[tuple[Cell, ...]] = []
    for lift, waits in _lift_waits(site, trace).items():
        cars, waited = site.lifts[lift].cars, [wait.end - wait.start for wait in waits]
        waited += [0] * (len(rides[lift]) - len(waited))
        hour, busy = _busiest_hour(rides[lift])
        when = short_clock(wall.shown(hour * HOUR)) if busy else ""
        mean, most = round(fmean(waited or [0])), round(max(waited, default=0))
        rows.append((lift, cars, len(rides[lift]), mean, most, when, round(percentage(busy, cars * HOUR))))
    columns = {"lift": "Lift", "cars": "Cars", "rides": "Rides", "mean_wait_seconds": "Mean wait, s"}
    columns |= {"most_wait_seconds": "Longest wait, s", "busiest_hour": "Busiest hour"}
    return ReportTable(columns | {"occupied_percent": "Cars occupied then, %"}, rows)


def _busiest_hour(rides: Sequence[TraceRow]) -> tuple[int, int]:
    """The hour, and the seconds of it with an AGV in a car."""
    busy = Counter[int]()
    for ride in rides:
        for hour in range(int(ride.start // HOUR), int(ride.end // HOUR) + 1):
            busy[hour] += round(min(ride.end, (hour + 1) * HOUR) - max(ride.start, hour * HOUR))
    return busy.most_common(1)[0] if busy else (0, 0)
