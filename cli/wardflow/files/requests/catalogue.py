"""The catalogue: the requests that may come up, and how often."""

from pathlib import Path
from typing import Literal, get_args

from msgspec import Struct

from wardflow.errors import Fault
from wardflow.files.requests.rows import RequestRows, past_midnight, read_request_rows, shared, unknown_names
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table, TableFormat, read_table
from wardflow.files.values.names import Names
from wardflow.files.values.numbers import one_of
from wardflow.files.values.times import DAY, parse_clock
from wardflow_schemas.day import Priority
from wardflow_schemas.site import Site

Window = Literal["fixed", "flexible"]
Demand = Literal["planned", "on-demand"]

COLUMNS = TableFormat(
    required=("request", "task", "cart_type", "from", "to", "earliest", "window", "demand", "per_week"),
    optional=("priority",),
)


class CatalogueTask(Struct, frozen=True, kw_only=True):
    number: int
    origin: str
    destination: str
    earliest: int
    window: Window


class CatalogueRequest(Struct, frozen=True, kw_only=True):
    id: str
    cart_type: str
    tasks: tuple[CatalogueTask, ...]
    demand: Demand
    per_week: float
    priority: Priority = "routine"


def read_catalogue(path: Path | str, site: Site) -> tuple[CatalogueRequest, ...]:
    """The requests, sorted by id. An unknown name is a fault here, as it would be missing from every drawn day."""
    findings = Findings()
    table = read_table(Path(path), COLUMNS, findings, expected=[*site.places, *site.carts])
    if not table.rows:
        findings.add(Fault("has no rows below its header", table.path, table.header.number))
    places, cart_types = Names(site.places), Names(site.carts)
    per_week, demand = table.numbers("per_week").up_to(7), one_of(get_args(Demand))
    requests = []
    for written in read_request_rows(table, places, cart_types, {}):
        for fault in unknown_names(table, written, places, cart_types):
            findings.add(fault)
        request = CatalogueRequest(
            id=written.id,
            cart_type=written.cart_type,
            tasks=_tasks(table, written),
            demand=shared(table, written.rows, "demand", demand, required=True) or "planned",
            per_week=shared(table, written.rows, "per_week", per_week, required=True) or 0,
            priority=written.priority,
        )
        requests.append(request)
    findings.raise_faults()
    return tuple(requests)


def _tasks(table: Table, written: RequestRows) -> tuple[CatalogueTask, ...]:
    tasks: list[CatalogueTask] = []
    for row, number, origin, destination in written.tasks:
        earliest = table.required(row, "earliest", parse_clock) or 0
        if tasks and past_midnight(earliest, tasks[-1].earliest):
            earliest += DAY
        window: Window = table.required(row, "window", one_of(get_args(Window))) or "fixed"
        tasks.append(
            CatalogueTask(number=number, origin=origin, destination=destination, earliest=earliest, window=window)
        )
    return tuple(tasks)
