"""Every fault of a site and of a day, log or catalogue at once, and warnings of likely mistakes that break no rule."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from wardflow.files.requests.catalogue import examine_catalogue, is_catalogue
from wardflow.files.requests.catalogue_entry import CatalogueRequest
from wardflow.files.requests.day import Day, open_days
from wardflow.files.requests.day_table import DayTable
from wardflow.files.requests.doubts import refusal_causes
from wardflow.files.requests.rows import unknown_names
from wardflow.files.site.site import examine_site
from wardflow.files.tables.findings import Findings
from wardflow.files.values.names import Names
from wardflow.files.values.weekdays import WEEKDAYS
from wardflow.terminal import counted
from wardflow_schemas.clock import WallClock, short_clock
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes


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
            if not mapping and is_catalogue(day_path, [*places, *cart_types]):
                understood += _describe_catalogue(
                    examine_catalogue(day_path, site, places, cart_types, findings), findings
                )
            else:
                timezone = site.timezone if site else "UTC"
                for source in open_days(day_path, places, cart_types, timezone, mapping, findings):
                    dates = source.dates if source.is_log and not date else [date]
                    days = [_examine_day(source, each, site, Names(places), Names(cart_types)) for each in dates]
                    understood += [] if findings.faults else _describe_days(source, days)
    return findings, understood


def _examine_day(
    source: DayTable, date: dt.date | None, site: Site | None, places: Names, cart_types: Names
) -> Sequence[Request]:
    """A request that would be refused is a fault here."""
    read = source.read(date)
    day = Day(date or min(source.dates, default=None), tuple(request for _, request in read))
    site, requests = day.planned_at(site) if site else (None, day.requests)
    travel, wall = TravelTimes(site) if site else None, WallClock(day.date, site.timezone if site else "UTC")
    for (cells, _), request in zip(read, requests, strict=True):
        source.table.findings.faults += unknown_names(source.table, cells, places, cart_types)
        source.table.findings.faults += refusal_causes(source.table, cells, request, travel, wall)
    return requests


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


def _describe_days(source: DayTable, days: list[Sequence[Request]]) -> list[str]:
    requests = [request for day in days for request in day]
    tasks = [task for request in requests for task in request.tasks]
    if not tasks:
        return []
    ahead = sum(request.release is None for request in requests)
    sheet = f" {source.table.sheet.label!r}" if source.table.sheet.label else ""
    size = f"{counted(len(requests), 'request')} ({ahead:,} known in advance), {counted(len(tasks), 'task')}"
    span = f"{short_clock(min(task.earliest for task in tasks))} to {short_clock(max(task.latest for task in tasks))}"
    lines = [f"Log{sheet}: {size}." if len(days) > 1 else f"Day{sheet}: {size}, {span}."]
    if source.is_log:
        lines.append(f"The file covers {len(source.dates)} dates, from {source.dates[0]} to {source.dates[-1]}.")
    return lines


def _describe_catalogue(catalogue: Sequence[CatalogueRequest], findings: Findings) -> list[str]:
    week = ", ".join(
        f"{name[:3]} {round(sum(entry.expected_on(weekday) for entry in catalogue), 1):,g}"
        for weekday, name in enumerate(WEEKDAYS)
    )
    return [] if findings.faults else [f"Catalogue: {len(catalogue):,} listed. Requests on an average day: {week}."]
