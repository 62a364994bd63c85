"""All that a plant model says of a site, with a guess for what it cannot say."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from wardflow.errors import Fault, InputError
from wardflow.files.plant.layout import FASTEST, Layout, Pace, lay_out
from wardflow.files.plant.model_file import require_sound
from wardflow.files.plant.remarks import Remarks, listed
from wardflow.files.site.distances import require_few_places
from wardflow_schemas.site import Stretch
from wardflow_services.gateway.opentcs.plant_model import NO_OPERATION, PlantModel, PlantVehicle

# How makers name the operations. Dropping off comes first, since "unload" holds "load".
_OPERATION_WORDS = {
    "dropoff": re.compile(r"unload|drop|put|deliver|entlad|abgeb|ablad|卸|放", re.IGNORECASE),
    "pickup": re.compile(r"load|pick|pack|take|fetch|belad|aufn|装|取", re.IGNORECASE),
    "charge": re.compile(r"charg|laden|充", re.IGNORECASE),
}
_USUAL_OPERATIONS = {"pickup": "pick", "dropoff": "drop"}  # VDA 5050's


class SiteDraft(NamedTuple):
    id: str
    depot: str
    speed: float
    vehicles: list[str]
    critical_level: float  # below it the kernel gives a vehicle no work
    operations: dict[str, str]
    parking: list[str]
    chargers: list[str]
    names: dict[str, str]  # the model's, where the site's differ
    stretches: list[Stretch]
    remarks: Remarks


def draft_site(model: PlantModel, source: Path, door_seconds: float = 0) -> SiteDraft:
    require_sound(model, source)
    require_few_places(len(model.points) + sum(bool(location.links) for location in model.locations), source)
    remarks = Remarks()
    vehicles = _vehicles(model, remarks)
    pace = _pace(vehicles, remarks)
    layout = lay_out(model, pace, door_seconds, remarks)
    if len(layout.points) < 2:
        raise InputError(Fault("has no two points with a way there and back", source))
    offered = {name: each for name, each in model.operations().items() if name in layout.locations}
    operations = _operations(offered, remarks)
    chargers = [name for name in layout.locations if operations.get("charge") in offered[name]]
    parking = sorted(point.name for point in model.points if point.is_parking and point.name in layout.places)
    _remark_on_traffic(model, len(parking), len(vehicles), remarks)
    depot = layout.places[next(iter([*parking, *chargers, *layout.locations, *layout.points]))]
    remarks.guess(f"The depot, where a planned day begins and ends, is {depot!r}.")
    return SiteDraft(
        id=re.sub(r"[^\w.-]+", "-", model.name).strip("-")[:100] or "plant",
        depot=depot,
        speed=min(pace.forward, FASTEST) / 1000,
        vehicles=sorted(vehicle.name for vehicle in vehicles),
        critical_level=max((vehicle.energy_level_critical for vehicle in vehicles), default=0) / 100,
        operations=operations,
        parking=_places(layout, parking),
        chargers=_places(layout, chargers),
        names={place: name for name, place in layout.places.items() if place != name},
        stretches=layout.stretches,
        remarks=remarks,
    )


def _places(layout: Layout, names: list[str]) -> list[str]:
    return [layout.places[name] for name in names]


def _vehicles(model: PlantModel, remarks: Remarks) -> list[PlantVehicle]:
    if standing := [vehicle.name for vehicle in model.vehicles if not vehicle.max_velocity]:
        remarks.leave_out(f"Vehicles whose top speed is 0: {listed(standing)}.")
    return [vehicle for vehicle in model.vehicles if vehicle.max_velocity]


def _pace(vehicles: Collection[PlantVehicle], remarks: Remarks) -> Pace:
    paces = {vehicle.name: Pace(vehicle.max_velocity, vehicle.max_reverse_velocity) for vehicle in vehicles}
    if not paces:
        remarks.guess("The model has no vehicles, so the site names none, and their speed is 1 m/s.")
        return Pace(1000, 1000)
    slowest = Pace(*map(min, zip(*paces.values(), strict=True)))
    if faster := [name for name, pace in paces.items() if pace != slowest]:
        remarks.guess(
            f"The vehicles differ, and a site has one kind. All go at {slowest.forward / 1000:g} m/s, and "
            f"{slowest.reverse / 1000:g} in reverse, though these are faster: {listed(faster)}."
        )
    return slowest


def _operations(offered: Mapping[str, frozenset[str]], remarks: Remarks) -> dict[str, str]:
    uses = Counter(name for names in offered.values() for name in names if name != NO_OPERATION)
    unused = sorted(uses, key=lambda name: (-uses[name], name))
    found: dict[str, str] = {}
    for purpose, words in _OPERATION_WORDS.items():
        if matching := [name for name in unused if words.search(name)]:
            found[purpose], unused = matching[0], [name for name in unused if name not in matching]
    operations = _USUAL_OPERATIONS | found
    if found:
        remarks.guess(f"By their names, {', '.join(f'{key} is {name!r}' for key, name in sorted(found.items()))}.")
    for purpose in sorted(operations.keys() - found.keys()):
        remarks.guess(f"No location that can be reached offers a {purpose}, so it is called {operations[purpose]!r}.")
    if others := uses.keys() - found.values():
        remarks.leave_out(f"Operations that Wardflow does not ask for: {listed(others)}.")
    return operations


def _remark_on_traffic(model: PlantModel, spaces: int, vehicles: int, remarks: Remarks) -> None:
    if model.blocks:
        blocks = listed([block.name for block in model.blocks])
        remarks.leave_out(f"Blocks, where vehicles wait for each other: {blocks}. The kernel still heeds them.")
    if not spaces:
        remarks.note("The model has no parking position. An idle vehicle stays where it is, and may block the others.")
    elif spaces < vehicles:
        remarks.note(f"The model has {vehicles} vehicles, but parking for only {spaces}.")
