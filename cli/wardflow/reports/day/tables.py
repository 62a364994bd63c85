"""The tables of a day's report. Their times are those on the wall."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from wardflow.files.moves import COLUMNS, move_cells
from wardflow.reports.common.building import building_tables
from wardflow.reports.common.format import in_order
from wardflow.reports.common.peak import peak_tables
from wardflow.reports.common.table import Cell, ReportTable, minutes, percentage
from wardflow.reports.common.usage import Usage, busy_span, cart_spans, measure_usage
from wardflow.results.day import DayResult
from wardflow_schemas.clock import WallClock
from wardflow_schemas.day import Move, ScheduledTask


def day_tables(result: DayResult) -> dict[str, ReportTable]:
    """By the name of each one's CSV file."""
    return {
        "agvs": agv_table(result),
        "carts": cart_table(result),
        "refused": refused_table(result),
        "late": late_table(result),
        "in-use": usage_table(measure_usage(result), result.wall),
        "peak": peak_tables(result.summary.peak, result.accepted, result.wall).tasks,
        "incidents": incident_table(result),
    } | (building_tables(result.site, result.trace, result.wall) if result.trace else {})


def working_seconds(result: DayResult) -> int:
    """From the first departure until the last AGV stops being busy."""
    spans = list(map(busy_span, result.steps))
    return max(end for _, end in spans) - min(start for start, _ in spans) if spans else 0


def busy_share(result: DayResult) -> float:
    """Of the whole fleet's working day."""
    available = working_seconds(result) * result.summary.agvs
    return sum(end - start for start, end in map(busy_span, result.steps)) / available if available else 0


def agv_table(result: DayResult) -> ReportTable:
    routes: dict[str, list[ScheduledTask | Move]] = defaultdict(list)
    for step in result.steps:
        routes[step.agv].append(step)
    day = working_seconds(result)
    columns = {"agv": "AGV", "first_depart": "First departs", "last_end": "Last ends", "tasks": "Tasks"}
    columns |= {"carrying_minutes": "Carrying, min", "empty_minutes": "Driving empty, min", "busy_percent": "Busy, %"}
    if result.moves_possible:
        columns |= {"carries": "Empty carts carried", "charging_minutes": "Charging, min"}
    rows = [(agv, *_route_cells(routes[agv], day, result.wall))[: len(columns)] for agv in in_order(routes)]
    return ReportTable(columns, rows)


def _route_cells(route: Sequence[ScheduledTask | Move], day: int, wall: WallClock) -> tuple[Cell, ...]:
    moves = [step for step in route if isinstance(step, Move)]
    busy = sum(end - start for start, end in map(busy_span, route))
    empty = sum(step.start - step.depart for step in route)
    return (
        *(wall.spell(route[0].depart), wall.spell(route[-1].end), len(route) - len(moves)),
        *(minutes(busy - empty), minutes(empty), percentage(busy, day)),
        sum(move.purpose == "carry" for move in moves),
        minutes(sum(move.end - move.start for move in moves if move.purpose == "charge")),
    )


def move_table(result: DayResult) -> ReportTable:
    headings = ("AGV", "Purpose", "Cart", "From", "To", "Departs", "Starts", "Ends")
    shown = result.wall.shown
    moves = (
        replace(move, depart=shown(move.depart), start=shown(move.start), end=shown(move.end)) for move in result.moves
    )
    return ReportTable(dict(zip(COLUMNS.required, headings, strict=True)), list(map(move_cells, moves)))


def cart_table(result: DayResult) -> ReportTable:
    summary, day = result.summary, working_seconds(result)
    cart_type, held = result.type_of_request, cart_spans(result)
    requests = Counter(cart_type[request] for request in {row.request for row in result.schedule})
    holds = any(kind.hold_minutes for kind in result.site.carts.values())
    rows: list[tuple[Cell, ...]] = []
    for kind, count in summary.carts_by_type.items():
        bound = (summary.bounds.carts_by_type.get(kind, 0),) if summary.bounds else ()
        price = result.site.carts[kind].cost
        use = percentage(sum(end - start for start, end in held[kind]), count * day)
        hold = (minutes(result.site.carts[kind].hold_seconds),) if holds else ()
        rows.append((kind, requests[kind], count, *bound, *hold, use, price, round(count * price, 2)))
    columns = {"cart_type": "Cart type", "requests": "Requests", "carts": "Carts"}
    columns |= {"bound": "Least possible"} if summary.bounds else {}
    columns |= {"hold_minutes": "Held after a request, min"} if holds else {}
    unit = f", {result.site.currency}" if result.site.currency else ""
    columns |= {"in_use_percent": "In use, %", "unit_price": f"Price of one{unit}", "price": f"Price{unit}"}
    return ReportTable(columns, rows)


def usage_table(usage: Usage, wall: WallClock) -> ReportTable:
    names = ["time", "tasks_starting", "agvs", "carts", *(f"carts: {kind}" for kind in usage.carts_by_type)]
    times = [wall.spell(usage.start + step * usage.step) for step in range(len(usage.agvs))]
    tasks = map(sum, zip([0] * len(times), *usage.tasks_by_type.values(), strict=True))
    rows = list(zip(times, tasks, usage.agvs, usage.carts, *usage.carts_by_type.values(), strict=True))
    return ReportTable({name: name for name in names}, rows)


def refused_table(result: DayResult) -> ReportTable:
    rows = [(refusal.request, refusal.reason) for refusal in result.summary.refused]
    return ReportTable({"request": "Request", "reason": "Why it was refused"}, rows)


def late_table(result: DayResult) -> ReportTable:
    worst_first = sorted(result.summary.late, key=lambda late: -late.seconds)
    return ReportTable(
        {"request": "Request", "priority": "Priority", "task": "Its latest task", "late_seconds": "Late by, s"},
        [(late.request, late.priority, late.task, late.seconds) for late in worst_first],
    )


def incident_table(result: DayResult) -> ReportTable:
    rows = [
        (
            "" if incident.time is None else result.wall.spell(incident.time),
            incident.kind,
            incident.request or incident.agv or incident.cart or "",
            "" if incident.task is None else incident.task,
            "" if incident.seconds is None else incident.seconds,
        )
        for incident in result.summary.incidents
    ]
    return ReportTable(
        {"time": "Time", "kind": "Incident", "subject": "Struck", "task": "Task", "seconds": "Seconds"}, rows
    )
