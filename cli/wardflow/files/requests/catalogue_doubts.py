"""What breaks no rule of a catalogue, but would make a study buy too little."""

from collections.abc import Sequence
from dataclasses import replace

from wardflow.files.requests.catalogue_entry import CatalogueRequest
from wardflow.files.requests.deadlines import fit_deliveries
from wardflow.files.requests.doubts import doubt_request, refusal_causes
from wardflow.files.requests.rows import RequestRows
from wardflow.files.tables.table import Table
from wardflow.files.values.weekdays import WHOLE_WEEK
from wardflow_schemas.clock import WallClock
from wardflow_schemas.travel import TravelTimes


def doubt_working_week(table: Table, entries: Sequence[CatalogueRequest]) -> None:
    """Drawn one by one, rounds that all run from Monday to Friday would seldom meet on one day."""
    rounds = sum(each.demand == "planned" and each.per_week == 5 and each.weekdays == WHOLE_WEEK for each in entries)
    if rounds > 1:
        cause = f"{rounds:,} planned requests each fall on any 5 days in 7, so they seldom all meet"
        table.warn(table.header, "per_week", f"{cause}; if they run on the same days, add weekdays, such as Mon-Fri")


def doubt_entry(table: Table, cells: RequestRows, entry: CatalogueRequest, travel: TravelTimes | None) -> None:
    """Its first and its last order of a day are tried. A study's what-if may yet serve one that is refused here."""
    wall = WallClock()
    orders = [entry.occurrence(entry.id, shift) for shift in sorted({0, entry.spread})]
    doubt_request(table, cells, orders[0], wall)
    for order in fit_deliveries(orders, travel.site) if travel else ():
        if causes := list(refusal_causes(table, cells, order, travel, wall)):
            table.findings.warnings.append(replace(causes[0], cause=f"{entry.id!r} will be refused: {causes[0].cause}"))
            break
