"""A floor plan: stretches of corridor and lift rides, from which the quickest ways follow."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import astuple, replace

from wardflow.errors import Fault, InputError
from wardflow.files.site.distances import Ways, require_few_places
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.table import Table, TableFormat, read_table
from wardflow.files.values.names import name_key, parse_name
from wardflow.files.values.numbers import parse_flag
from wardflow_schemas.building import Lift
from wardflow_schemas.limits import MAX_LEG_SECONDS, MAX_METRES
from wardflow_schemas.site import Stretch

COLUMNS = TableFormat(required=("from", "to", "metres"), optional=("one_way", "lift_seconds", "speed_limit"))


class FloorPlan(NamedTuple):
    places: tuple[str, ...]
    stretches: tuple[Stretch, ...]

    def ways(self, speed: float, lifts: Mapping[str, Lift]) -> Ways:
        from wardflow_planner.travel.corridor_graph import CorridorGraph  # SciPy is slow to import

        return Ways(self.places, CorridorGraph(self.places, self.stretches, speed, lifts).seconds(), self.stretches)


def read_corridors(path: Path, depot: str, findings: Findings) -> FloorPlan:
    table = read_table(path, COLUMNS, findings, expected=[depot])
    if not table.rows:
        raise InputError(Fault("has no rows below its header", path, table.header.number))
    typed = _stretches_as_typed(table)
    spellings = _usual_spellings(typed)
    require_few_places(len(spellings), path)
    places = tuple(spellings[key] for key in sorted(spellings))
    # Sorted, so that the order of the rows changes neither the site nor the choice between equally quick paths.
    stretches = [_in_standard_form(stretch, spellings) for stretch in typed]
    stretches.sort(key=lambda stretch: astuple(replace(stretch, speed_limit=stretch.speed_limit or 0)))
    return FloorPlan(places, tuple(stretches))


def _stretches_as_typed(table: Table) -> list[Stretch]:
    numbers = table.numbers("metres", "lift_seconds", "speed_limit")
    stretches = []
    for row in table.rows:
        origin, destination = (table.required(row, column, parse_name) for column in ("from", "to"))
        lift = table.optional(row, "lift_seconds", numbers.up_to(MAX_LEG_SECONDS)) or 0.0
        read_metres = table.optional if lift else table.required
        metres = read_metres(row, "metres", numbers.up_to(MAX_METRES)) or 0.0
        one_way = table.optional(row, "one_way", parse_flag) or False
        if (limit := table.optional(row, "speed_limit", numbers.up_to(100))) == 0:
            table.fault(row, "speed_limit", "is 0; give metres a second, or leave it empty if there is no limit")
        if origin and destination:
            stretch = Stretch(origin=origin, destination=destination, metres=metres, one_way=one_way, lift_seconds=lift)
            stretches.append(replace(stretch, speed_limit=limit or None))
    return stretches


def _usual_spellings(stretches: list[Stretch]) -> dict[str, str]:
    """The spelling that the file uses most for each place, by `name_key`."""
    uses = Counter(name for stretch in stretches for name in (stretch.origin, stretch.destination))
    return {name_key(name): name for name in sorted(uses, key=lambda name: (uses[name], name))}


def _in_standard_form(stretch: Stretch, spellings: dict[str, str]) -> Stretch:
    ends = [spellings[name_key(name)] for name in (stretch.origin, stretch.destination)]
    origin, destination = ends if stretch.one_way else sorted(ends)
    return replace(stretch, origin=origin, destination=destination)
