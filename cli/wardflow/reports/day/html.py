"""The report of one day."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from wardflow.reports.common.format import in_order
from wardflow.reports.common.page import render
from wardflow.reports.common.peak import peak_tables
from wardflow.reports.common.table import Cell, Table
from wardflow.reports.common.usage import Usage, measure_usage
from wardflow.reports.day import tables as day_figures
from wardflow.results.summary import Peak
from wardflow.simulation.run_day import DayResult


def day_report(result: DayResult) -> str:
    usage, peak = _usage(result), _peak(result)
    busy = sum(row.end - row.depart for row in result.schedule)
    available = day_figures.working_seconds(result) * result.summary.agvs
    return render(
        "day.html",
        site=result.site,
        options=result.options,
        summary=result.summary,
        on_demand=sum(request.release is not None for request in result.requests),
        busy_share=busy / available if available else 0,
        peak=peak,
        peak_tables=peak_tables(peak, result.accepted),
        incidents=day_figures.incident_table(result),
        tables=_tables(result),
        data=_chart_data(result, usage, peak),
    )


def day_tables(result: DayResult) -> dict[str, list[list[Cell]]]:
    """Rows by file name, the header first. A table with no rows is there too, to replace an earlier run's."""
    tables = _tables(result) | {
        "in-use": day_figures.usage_table(_usage(result)),
        "peak": peak_tables(_peak(result), result.accepted).tasks,
        "incidents": day_figures.incident_table(result),
    }
    return {f"tables/{name}.csv": table.csv_rows() for name, table in tables.items()}


def _tables(result: DayResult) -> dict[str, Table]:
    return {
        "agvs": day_figures.agv_table(result),
        "carts": day_figures.cart_table(result),
        "refused": day_figures.refused_table(result),
        "late": day_figures.late_table(result),
    }


def _usage(result: DayResult) -> Usage:
    return measure_usage(result.schedule, {request.id: request.cart_type for request in result.accepted})


def _peak(result: DayResult) -> Peak | None:
    return result.summary.bounds.peak if result.summary.bounds else None


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def _chart_data(result: DayResult, usage: Usage, peak: Peak | None) -> dict[str, Any]:
    """Names are listed once and tasks refer to them by position, which keeps a large day small."""
    rows = sorted(result.schedule, key=lambda row: row.start)
    cart_type = {request.id: request.cart_type for request in result.accepted}
    tasks = {(request.id, task.number): task for request in result.accepted for task in request.tasks}
    windows = {key: (task.earliest, task.latest) for key, task in tasks.items()}
    for change in result.summary.incidents:
        if change.request and change.task is not None and change.earliest is not None and change.latest is not None:
            windows[change.request, change.task] = change.earliest, change.latest
    agvs, carts = _numbered(in_order(row.agv for row in rows)), _numbered(in_order(row.cart for row in rows))
    requests, places = _numbered(row.request for row in rows), _numbered(result.site.places)
    types = _numbered(kind for kind in result.site.carts if kind in usage.carts_by_type)
    type_of_cart = {row.cart: types[cart_type[row.request]] for row in rows}
    return {
        "usage": asdict(usage)
        | {
            "carts_by_type": [usage.carts_by_type[kind] for kind in types],
            "tasks_by_type": [usage.tasks_by_type[kind] for kind in types],
        },
        "peak": peak and (peak.start, peak.end),
        "cart_types": list(types),
        "places": list(places),
        "agvs": list(agvs),
        "carts": [(cart, type_of_cart[cart]) for cart in carts],
        "requests": [(request, types[cart_type[request]]) for request in requests],
        "tasks": [
            (
                *(requests[row.request], row.task, agvs[row.agv], carts[row.cart], row.depart, row.start, row.end),
                *(places[tasks[row.request, row.task].origin], places[tasks[row.request, row.task].destination]),
                *windows[row.request, row.task],
            )
            for row in rows
        ],
    }
