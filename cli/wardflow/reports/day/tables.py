"""The tables of a day's report."""

from collections import Counter, defaultdict

from wardflow.files import clock
from wardflow.reports.common.format import in_order
from wardflow.reports.common.table import Cell, Table, minutes, percentage
from wardflow.reports.common.usage import Usage, request_spans
from wardflow.simulation.run_day import DayResult
from wardflow_schemas.day import ScheduledTask


def working_seconds(result: DayResult) -> int:
    """From the first departure to the last end."""
    rows = result.schedule
    return max(row.end for row in rows) - min(row.depart for row in rows) if rows else 0


def agv_table(result: DayResult) -> Table:
    routes: dict[str, list[ScheduledTask]] = defaultdict(list)
    for row in sorted(result.schedule, key=lambda row: row.depart):
        routes[row.agv].append(row)
    day = working_seconds(result)
    rows = []
    for agv in in_order(routes):
        route = routes[agv]
        carrying, empty = sum(row.end - row.start for row in route), sum(row.start - row.depart for row in route)
        times = clock(route[0].depart), clock(route[-1].end)
        rows.append((agv, *times, len(route), minutes(carrying), minutes(empty), percentage(carrying + empty, day)))
    return Table(
        {
            "agv": "AGV",
            "first_depart": "First departs",
            "last_end": "Last ends",
            "tasks": "Tasks",
            "carrying_minutes": "Carrying, min",
            "empty_minutes": "Driving empty, min",
            "busy_percent": "Busy, %",
        },
        rows,
    )


def cart_table(result: DayResult) -> Table:
    summary, day = result.summary, working_seconds(result)
    cart_type = {request.id: request.cart_type for request in result.accepted}
    held: Counter[str] = Counter()
    requests: Counter[str] = Counter()
    for request, (start, end) in request_spans(result.schedule).items():
        held[cart_type[request]] += end - start
        requests[cart_type[request]] += 1
    rows: list[tuple[Cell, ...]] = []
    for kind, count in summary.carts_by_type.items():
        bound = (summary.bounds.carts_by_type.get(kind, 0),) if summary.bounds else ()
        price = result.site.carts[kind].cost
        use = percentage(held[kind], count * day)
        rows.append((kind, requests[kind], count, *bound, use, price, round(count * price, 2)))
    columns = {"cart_type": "Cart type", "requests": "Requests", "carts": "Carts"}
    columns |= {"bound": "Least possible"} if summary.bounds else {}
    return Table(columns | {"in_use_percent": "In use, %", "unit_price": "Price of one", "price": "Price"}, rows)


def usage_table(usage: Usage) -> Table:
    names = ["time", "tasks_starting", "agvs", "carts", *(f"carts: {kind}" for kind in usage.carts_by_type)]
    times = [clock(usage.start + step * usage.step) for step in range(len(usage.agvs))]
    tasks = map(sum, zip([0] * len(times), *usage.tasks_by_type.values(), strict=True))
    rows = list(zip(times, tasks, usage.agvs, usage.carts, *usage.carts_by_type.values(), strict=True))
    return Table({name: name for name in names}, rows)


def refused_table(result: DayResult) -> Table:
    rows = [(refusal.request, refusal.reason) for refusal in result.summary.refused]
    return Table({"request": "Request", "reason": "Why it was refused"}, rows)


def late_table(result: DayResult) -> Table:
    worst_first = sorted(result.summary.late, key=lambda late: -late.seconds)
    return Table(
        {"request": "Request", "priority": "Priority", "task": "Its latest task", "late_seconds": "Late by, s"},
        [(late.request, late.priority, late.task, late.seconds) for late in worst_first],
    )


def incident_table(result: DayResult) -> Table:
    rows = [
        (
            "" if incident.time is None else clock(incident.time),
            incident.kind,
            incident.request or incident.agv or incident.cart or "",
            "" if incident.task is None else incident.task,
            "" if incident.seconds is None else incident.seconds,
        )
        for incident in result.summary.incidents
    ]
    return Table({"time": "Time", "kind": "Incident", "subject": "Struck", "task": "Task", "seconds": "Seconds"}, rows)
