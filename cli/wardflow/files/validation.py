"""Every fault of a site and a day at once, and warnings of likely mistakes that break no rule."""

import datetime as dt
from itertools import pairwise
from pathlib import Path

from wardflow.errors import Fault
from wardflow.files.requests.day import DayFile
from wardflow.files.requests.rows import RequestRows, unknown_names
from wardflow.files.site.site import examine_site
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table
from wardflow.files.values.names import Names
from wardflow.terminal import counted
from wardflow_schemas.clock import short_clock
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes, Unservable


def validate(
    site_path: Path, day_path: Path | None, mapping: Path | None, date: dt.date | None
) -> tuple[Findings, list[str]]:
    """The findings, and a line on what was understood of each file."""
    findings, understood = Findings(), []
    site, places, cart_types = None, list[str](), list[str]()
    with findings.gathering():
        site, places, cart_types = examine_site(site_path, findings)
    if site:
        understood.append(f"Site {site.id}: {counted(len(places), 'place')}, {counted(len(cart_types), 'cart type')}.")
        understood += _describe_building(site)
    if day_path:
        with findings.gathering():
            file = DayFile(day_path, places, cart_types, site.timezone if site else "UTC", mapping, findings)
            requests = file.day(date).requests
            cells_of = {each.cells.id: each.cells for each in file.requests}
            known = Names(places), Names(cart_types)
            travel = TravelTimes(site) if site else None
            for request in requests:
                cells = cells_of[request.id]
                unknown = list(unknown_names(file.table, cells, *known))
                findings.faults += unknown
                if _windows_hold(file.table, cells, request) and travel and not unknown:
                    _check_servable(file.table, cells, request, travel)
            if not findings.faults:
                understood += _describe(file, requests)
    return findings, understood


def _describe_building(site: Site) -> list[str]:
    cars = sum(lift.cars for lift in site.lifts.values())
    parts = [
        site.lifts and f"{counted(len(site.lifts), 'lift')} with {counted(cars, 'car')}",
        site.agv.battery and f"batteries that run for {site.agv.battery.run_minutes:g} minutes",
        site.chargers and counted(sum(site.chargers.values()), "charger"),
        site.parking and f"parking for {counted(sum(site.parking.values()), 'AGV')}",
        site.variation and "times that vary",
    ]
    return [f"Building: {', '.join(part for part in parts if isinstance(part, str))}."] if any(parts) else []


def _windows_hold(table: Table, cells: RequestRows, request: Request) -> bool:
    holds = True
    for row, task in zip(cells.rows, request.tasks, strict=False):
        window = f"the window from {short_clock(task.earliest)} to {short_clock(task.latest)}"
        if task.latest < task.earliest:
            table.fault(row, "latest", f"{window} ends before it starts")
            holds = False
        elif task.latest == task.earliest:
            table.warn(row, "latest", f"{window} has zero length, so the task must start at that very second")
    for first, second in pairwise(cells.tasks):
        if first.destination != second.origin and first.destination and second.origin:
            cause = f"starts at {second.origin!r}, but task {first.number} leaves the cart at {first.destination!r}"
            table.warn(second.row, "from", cause)
    return holds and all(task.origin and task.destination for task in cells.tasks) and bool(request.tasks)


def _check_servable(table: Table, cells: RequestRows, request: Request, travel: TravelTimes) -> None:
    """Reports what the fixer would refuse, in the same words."""
    for task in cells.tasks:
        if task.origin == task.destination:
            table.warn(task.row, "to", f"the task starts and ends at {task.origin!r}")
    try:
        travel.check_alone(request.tasks, leaves=request.release or 0, closes=travel.site.closes)
    except Unservable as error:
        table.fault(cells.rows[error.position], error.field, str(error))


def _describe(file: DayFile, requests: tuple[Request, ...]) -> list[str]:
    tasks = [task for request in requests for task in request.tasks]
    if not tasks:
        file.table.findings.warnings.append(Fault("has no requests", file.table.path))
        return []
    ahead = sum(request.release is None for request in requests)
    span = f"{short_clock(min(task.earliest for task in tasks))} to {short_clock(max(task.latest for task in tasks))}"
    lines = [
        f"Day: {counted(len(requests), 'request')} ({ahead:,} known in advance), {counted(len(tasks), 'task')}, {span}."
    ]
    if file.is_log:
        lines.append(f"The file covers {len(file.dates)} dates, from {file.dates[0]} to {file.dates[-1]}.")
    if unread := file.table.unread_titles():
        lines.append(f"Columns that are not read: {', '.join(unread)}.")
    return lines
