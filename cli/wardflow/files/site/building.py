"""The site file's sections on the building: lifts, chargers, parking, the battery and variation."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import fields, replace

from wardflow.files.tables.toml import Keys, TomlFile
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow_schemas.building import AgvCount, Battery, Floor, Lift, Variation
from wardflow_schemas.limits import MAX_LIFT_STOPS
from wardflow_schemas.site import Site

SECTIONS = dict.fromkeys(("lifts", "chargers", "parking", "variation"), dict)

_S = TypeVar("_S", bound=Struct)
_V = TypeVar("_V")


def read_battery(toml: TomlFile, section: Mapping[str, Any], of: Keys = ("agv",)) -> Battery | None:
    return whole_section(toml, (*of, "battery"), section, Battery)


def read_variation(toml: TomlFile, section: Mapping[str, Any]) -> Variation | None:
    return whole_section(toml, ("variation",), section, Variation)


def read_lifts(toml: TomlFile, sections: Mapping[str, Any]) -> dict[str, Lift]:
    """The lifts that have no fault, with their stops as typed."""
    if sections and "corridors" not in toml.values:
        toml.fault(("lifts",), "needs corridors, a floor plan: a matrix of distances does not say where the lifts are")
    lifts: dict[str, Lift] = {}
    for title in sorted(sections, key=name_key):
        at = ("lifts", title)
        try:
            name = parse_name(title)
        except ValueError as error:
            toml.fault(at, str(error))
            continue
        if name in Names(lifts):
            toml.fault(at, f"is the lift {Names(lifts).spelling(name)!r} again")
        elif not isinstance(sections[title], dict):
            toml.fault(at, "needs to be a section that names the lift, such as [lifts.A]")
        elif lift := _lift(toml, at, sections[title]):
            lifts[name] = lift
    return lifts


def with_known_stops(toml: TomlFile, lifts: Mapping[str, Lift], places: Names) -> dict[str, Lift]:
    """The lifts, with their stops spelt as the floor plan does. A stop that it lacks is a fault."""
    return {
        name: replace(lift, stops=by_place(toml, ("lifts", name, "stops"), lift.stops, places))
        for name, lift in lifts.items()
    }


def read_agv_counts(toml: TomlFile, key: str, section: Mapping[str, Any], places: Names) -> dict[str, int]:
    """How many AGVs fit at each place of `[chargers]` or `[parking]`."""
    counts = toml.section((key,), section, dict.fromkeys(section, AgvCount))
    return by_place(toml, (key,), counts, places) if places else counts


def building_warnings(site: Site) -> Iterator[str]:
    battery = site.agv.battery
    if battery and not site.chargers:
        yield "there is an [agv.battery] but no [chargers], so no AGV can ever charge"
    if site.chargers and not battery:
        yield "there are [chargers] but no [agv.battery], so they are not used"
    if battery and battery.run_minutes < 30:
        yield f"a battery lasts {battery.run_minutes:g} minutes (run_minutes), which looks like hours"
    if battery and battery.idle_minutes and battery.idle_minutes < battery.run_minutes:
        yield "a battery drains faster standing (idle_minutes) than driving (run_minutes)"
    if site.agv.linger_seconds is not None and not site.parking:
        yield "there is a linger_seconds but no [parking], so AGVs may wait anywhere for as long as they like"
    for name, lift in site.lifts.items():
        if len(set(lift.stops.values())) == 1:
            yield f"all the stops of the lift {name!r} are on one floor"
    if site.lifts and any(stretch.lift_seconds for stretch in site.stretches):
        yield "the corridors have lift_seconds beside [lifts]; nobody queues for a ride that is given as a corridor"


def whole_section(toml: TomlFile, at: Keys, section: Mapping[str, Any], kind: type[_S]) -> _S | None:
    """None if a key that it needs is missing or wrong."""
    values = toml.struct(at, section, kind)
    return kind(**values) if all(field.name in values for field in fields(kind) if field.required) else None


def _lift(toml: TomlFile, at: Keys, section: Mapping[str, Any]) -> Lift | None:
    values = toml.struct(at, section, Lift, subsections=["stops"])
    if "stops" in values:
        stops = values["stops"]
        if not 2 <= len(stops) <= MAX_LIFT_STOPS:
            toml.fault((*at, "stops"), f'needs 2 to {MAX_LIFT_STOPS} stops, each a line such as "Lobby 1" = 1')
        values["stops"] = toml.section((*at, "stops"), stops, dict.fromkeys(stops, Floor))
    return Lift(**values) if len(values) == len(fields(Lift)) else None


def by_place(toml: TomlFile, at: Keys, values: Mapping[str, _V], places: Names) -> dict[str, _V]:
    """Sorted, so that the order of the lines changes nothing."""
    known: dict[str, _V] = {}
    for name in sorted(values, key=name_key):
        if name not in places:
            toml.fault((*at, name), f"{quoted(name)} is not one of the places{places.hint(name)}")
        elif places.spelling(name) in known:
            toml.fault((*at, name), f"is the place {places.spelling(name)!r} again")
        else:
            known[places.spelling(name)] = values[name]
    return known
