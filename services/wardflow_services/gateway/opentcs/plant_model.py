"""The parts of a plant model that Wardflow reads, named as in the web API. Lengths are in millimetres."""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Meta, Struct

MAX_MODEL_BYTES = 20_000_000
NO_OPERATION = "NOP"  # every location allows it

Millimetres = Annotated[int, Meta(ge=0, le=1_000_000_000)]
Velocity = Annotated[int, Meta(ge=0, le=2**31, description="Millimetres a second; 0 forbids that direction.")]


class ModelElement(Struct, frozen=True, kw_only=True, rename="camel"):
    name: str


class Coordinates(Struct, frozen=True):
    z: int = 0


class PlantPoint(ModelElement, frozen=True, kw_only=True):
    type: str = "HALT_POSITION"
    position: Coordinates = Coordinates()

    @property
    def is_parking(self) -> bool:
        return self.type == "PARK_POSITION"


class PeripheralOperation(Struct, frozen=True, kw_only=True, rename="camel"):
    location_name: str


class PlantPath(ModelElement, frozen=True, kw_only=True):
    src_point_name: str
    dest_point_name: str
    length: Millimetres
    max_velocity: Velocity = 0
    max_reverse_velocity: Velocity = 0
    locked: bool = False
    peripheral_operations: tuple[PeripheralOperation, ...] = ()


class LocationType(ModelElement, frozen=True, kw_only=True):
    allowed_operations: tuple[str, ...] = ()


class LocationLink(Struct, frozen=True, kw_only=True, rename="camel"):
    point_name: str
    allowed_operations: tuple[str, ...] = ()  # if any, they stand in for those of the location's type


class PlantLocation(ModelElement, frozen=True, kw_only=True):
    type_name: str
    links: tuple[LocationLink, ...] = ()
    locked: bool = False


class PlantBlock(ModelElement, frozen=True, kw_only=True):
    member_names: tuple[str, ...] = ()


class PlantVehicle(ModelElement, frozen=True, kw_only=True):
    max_velocity: Velocity = 1000
    max_reverse_velocity: Velocity = 1000
    energy_level_critical: Annotated[int, Meta(ge=0, le=100)] = 30


class PlantModel(ModelElement, frozen=True, kw_only=True):
    points: tuple[PlantPoint, ...]
    paths: tuple[PlantPath, ...] = ()
    location_types: tuple[LocationType, ...] = ()
    locations: tuple[PlantLocation, ...] = ()
    blocks: tuple[PlantBlock, ...] = ()
    vehicles: tuple[PlantVehicle, ...] = ()

    def operations(self) -> Mapping[str, frozenset[str]]:
        """What a vehicle can do at each location."""
        of_type = {kind.name: kind.allowed_operations for kind in self.location_types}
        return {
            location.name: frozenset(
                operation
                for link in location.links
                for operation in link.allowed_operations or of_type.get(location.type_name, ())
            )
            for location in self.locations
        }
