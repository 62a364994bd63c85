"""Every fault of a site and a day at once, and warnings of likely mistakes that break no rule."""

import datetime as dt
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

from wardflow.errors import Fault
from wardflow.files.requests.day import DayFile
from wardflow.files.requests.rows import RequestRows, unknown_names
from wardflow.files.site.building import building_warnings
from wardflow.files.site.site import examine_site
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table
from wardflow.files.values.names import Names
from wardflow.terminal import counted
from wardflow_schemas.clock import short_clock
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes, Unservable

USUAL_METRES = (5, 2_000)  # of a trip between two places of a hospital
FASTEST = 5  # metres a second


def validate(
    site_path: Path, day_path: Path | None, mapping: Path | None, date: dt.date | None
) -> tuple[Findings, list[str]]:
    """The findings, and a line on what was understood of each file."""
    findings, understood = Findings(), []
    site, places, cart_types = None, list[str](), list[str]()
    with findings.gathering():
        site, places, cart_types = examine_site(site_path, findings)
    if site:
        findings.warnings += (Fault(cause, site_path) for cause in _site_warnings(site))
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


def _site_warnings(site: Site) -> Iterator[str]:
    travel = TravelTimes(site)
    trips = [leg for row in site.travel_seconds for leg in row if leg]
    usual = median(trips) * site.agv.speed if trips else USUAL_METRES[0]
    if not USUAL_METRES[0] <= usual <= USUAL_METRES[1]:
        unit = "kilometres" if usual < USUAL_METRES[0] else "centimetres or millimetres"
        yield f"a typical trip is about {usual:,.0f} metres, so the distances look like another unit, such as {unit}"
    if site.agv.speed > FASTEST:
        yield f"the speed {site.agv.speed:g} is taken as metres a second, but looks like another unit"
    for place in site.places:
        if travel.leg(site.depot, place) is None:
            yield f"there is no way from the depot to {place!r}"
        elif travel.leg(place, site.depot) is None:
            yield f"there is no way from {place!r} back to the depot"
    yield from building_warnings(site)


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
