"""The report of one day."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from wardflow.input_warnings import condensed
from wardflow.reports.common.building import building_charts
from wardflow.reports.common.format import in_order
from wardflow.reports.common.on_time import what_is_timed
from wardflow.reports.common.page import render
from wardflow.reports.common.peak import peak_tables
from wardflow.reports.common.usage import measure_usage
from wardflow.reports.day.clock_changes import CLOCKS_CHANGE, clock_changes
from wardflow.reports.day.side_by_side import BUILDING_FOLDER, side_by_side
from wardflow.reports.day.tables import busy_share, day_tables, move_table
from wardflow.reports.day.text import IDEAL_BUILDING
from wardflow.results.day import DayResult


def day_report(result: DayResult, beside: DayResult | None = None) -> str:
    """`beside` is the same day in the real building."""
    summary = result.summary
    return render(
        "day.html",
        site=result.site,
        options=summary.options,
        summary=summary,
        warnings=condensed(result.warnings),
        ideal_building=IDEAL_BUILDING if result.site.has_building and not summary.simulated else None,
        timed=what_is_timed(result.accepted),
        on_demand=sum(request.release is not None for request in result.requests),
        busy_share=busy_share(result),
        peak=summary.peak,
        peak_tables=peak_tables(summary.peak, result.accepted, result.wall),
        on_wall=result.wall.shown,
        clocks_change=CLOCKS_CHANGE if clock_changes(result) else None,
        tables=day_tables(result),
        moves=move_table(result),
        beside=beside,
        beside_folder=BUILDING_FOLDER,
        side_by_side=beside and side_by_side(result, beside),
        data=_chart_data(result),
    )


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def _chart_data(result: DayResult) -> dict[str, Any]:
    """Names are listed once and tasks refer to them by position, which keeps a large day small."""
    rows = sorted(result.schedule, key=lambda row: row.start)
    usage, peak = measure_usage(result), result.summary.peak
    cart_type, type_of_cart = result.type_of_request, result.type_of_cart
    tasks = {(request.id, task.number): task for request in result.accepted for task in request.tasks}
    windows = {key: (task.earliest, task.latest) for key, task in tasks.items()}
    for change in result.summary.incidents:
        if change.request and change.task is not None and change.earliest is not None and change.latest is not None:
            windows[change.request, change.task] = change.earliest, change.latest
    agvs, carts = _numbered(in_order(step.agv for step in result.steps)), _numbered(in_order(type_of_cart))
    requests, places = _numbered(row.request for row in rows), _numbered(result.site.places)
    types = _numbered(kind for kind in result.site.carts if kind in usage.carts_by_type)
    return {
        "usage": asdict(usage)
        | {
            "carts_by_type": [usage.carts_by_type[kind] for kind in types],
            "tasks_by_type": [usage.tasks_by_type[kind] for kind in types],
        },
        "span": (usage.start, usage.start + len(usage.agvs) * usage.step),
        "building": result.trace and building_charts(result.site, result.trace),
        "clock_changes": clock_changes(result),
        "peak": peak and (peak.start, peak.end),
        "cart_types": list(types),
        "places": list(places),
        "agvs": list(agvs),
        "carts": [(cart, types[type_of_cart[cart]]) for cart in carts],
        "requests": [(request, types[cart_type[request]]) for request in requests],
        "tasks": [
            (
                *(requests[row.request], row.task, agvs[row.agv], carts[row.cart], row.depart, row.start, row.end),
                *(places[tasks[row.request, row.task].origin], places[tasks[row.request, row.task].destination]),
                *windows[row.request, row.task],
            )
            for row in rows
        ],
        "moves": [
            (
                *(move.purpose, agvs[move.agv], carts.get(move.cart or ""), move.depart, move.start, move.end),
                *(places[move.origin], places[move.destination]),
            )
            for move in result.moves
        ],
    }
