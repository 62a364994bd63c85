"""A site held against a kernel's plant model: which point each place is, and what does not match."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wardflow_schemas.opentcs import OpenTcsSettings
from wardflow_schemas.site import Site
from wardflow_schemas.spelling import nearest_name
from wardflow_services.gateway.fleet_manager import Action, Stop
from wardflow_services.gateway.opentcs.plant_model import NO_OPERATION, PlantModel

MOVE = "MOVE"  # the one operation at a point


class PlantIndex:
    def __init__(self, model: PlantModel, site: Site, settings: OpenTcsSettings) -> None:
        self._model, self._site, self._offered = model, site, model.operations()
        self._names = {place: settings.names.get(place, place) for place in site.places}
        self._operations: dict[Action, str | None] = {
            "pickup": settings.pickup,
            "dropoff": settings.dropoff,
            "charge": settings.charge,
        }
        self._points = {point.name: [point.name] for point in model.points}
        self._points |= {each.name: sorted(link.point_name for link in each.links) for each in model.locations}
        self._places: dict[str | None, list[str]] = defaultdict(list)
        for place in sorted(site.places, key=lambda place: self._names[place] in self._offered):
            for point in self._points.get(self._names[place], ()):
                self._places[point].append(place)
        self.has_peripherals = any(path.peripheral_operations for path in model.paths)
        self._known_operations = frozenset[str]().union(*self._offered.values())

    def places_at(self, point: str | None) -> tuple[str, ...]:
        return tuple(self._places.get(point, ()))

    def point_of(self, place: str) -> str | None:
        return next(iter(self._points.get(self._names.get(place, place), ())), None)

    def with_blocks(self, pieces: Iterable[str]) -> frozenset[str]:
        held = frozenset(pieces)
        return held.union(*(each.member_names for each in self._model.blocks if not held.isdisjoint(each.member_names)))

    def destination(self, stop: Stop) -> tuple[str, str]:
        """A stop at a point is made at the location there that offers its operation."""
        name = self._names.get(stop.place, stop.place)
        if stop.action == "go":
            return name, NO_OPERATION if name in self._offered else MOVE
        operation = self._operations[stop.action] or ""
        nearby = (self._names[place] for place in self.places_at(name))
        return next((each for each in nearby if operation in self._offered.get(each, ())), name), operation

    def why_impossible(self, stop: Stop) -> str | None:
        name, operation = self.destination(stop)
        if not self._points.get(name):
            return f"openTCS has no point or linked location {name!r}"
        if stop.action != "go" and operation not in self._offered.get(name, ()):
            return f"openTCS allows no {stop.action} at {name!r}"
        return None

    def why_no_work(self) -> str | None:
        """With a wrong name for an operation, requests wait for it to be mended, and are not cancelled one by one."""
        works = {self._operations["pickup"], self._operations["dropoff"]} <= self._known_operations
        return None if works else "cannot work until [opentcs] names the plant model's pickup and dropoff"

    def mismatches(self) -> Iterator[str]:
        vehicles = {vehicle.name: vehicle for vehicle in self._model.vehicles}
        battery = self._site.agv.battery
        for agv in self._site.agv.ids:
            if agv not in vehicles:
                yield _unknown("vehicle", agv, vehicles)
            elif battery and (critical := vehicles[agv].energy_level_critical / 100) > battery.reserve:
                yield f"openTCS gives {agv!r} no work below {critical:.0%}, but the reserve is {battery.reserve:.0%}"
        for name in self._names.values():
            if name not in self._points:
                yield _unknown("point or location", name, self._points)
            elif not self._points[name]:
                yield f"the location {name!r} has no link to a point"
        for action, operation in self._operations.items():
            if operation is not None and operation not in self._known_operations:
                yield _unknown(f"operation for a {action} called", operation, self._known_operations)
        if battery and self._site.chargers and self._operations["charge"] is None:
            yield "the site has chargers, but [opentcs] names no operation for a charge"
        elif battery and self._operations["charge"] in self._known_operations:
            known = (place for place in self._site.chargers if self.point_of(place))
            yield from filter(None, (self.why_impossible(Stop(place, "charge")) for place in known))


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    nearest = nearest_name(name, sorted(known))
    return f"openTCS has no {kind} {name!r}" + (f"; the nearest known name is {nearest!r}" if nearest else "")
