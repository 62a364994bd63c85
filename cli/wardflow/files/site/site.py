"""The site file."""

import datetime as dt
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints
from zoneinfo import available_timezones

import numpy as np
from msgspec.structs import replace

from wardflow.errors import Fault, InputError
from wardflow.files.site import building, study_settings
from wardflow.files.site.corridors import read_corridors
from wardflow.files.site.distances import Ways, read_distances
from wardflow.files.site.doubts import doubt_site
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.toml import Keys, TomlFile
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.times import parse_clock
from wardflow_planner.travel.rounding import whole_seconds
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.opentcs import OpenTcsSettings
from wardflow_schemas.site import AgvType, CartType, Site

_AS_IN_SITE = ("id", "version", "timezone", "depot", "cart_reuse", "completion", "locations", "fhir", "currency")
_REQUIRED = ("id", "timezone", "depot", "agv", "carts")
_WAYS_KEYS = ("distances", "corridors")


def read_site(path: Path | str, *, speed: float | None = None) -> Site:
    """The site, with its travel times worked out; at `speed` if that is given, else at the file's own."""
    findings = Findings()
    site, _, _ = examine_site(Path(path), findings, speed)
    findings.raise_faults()
    assert site is not None
    return site


def examine_site(
    path: Path, findings: Findings, speed: float | None = None
) -> tuple[Site | None, list[str], list[str]]:
    """The site unless it has faults, and as many of its places and cart types as could be read."""
    if speed is not None and not 0 < speed <= 100:
        raise InputError(f"a speed of {speed} m/s is not above 0 and at most 100")
    toml = TomlFile(path, findings)
    hints = get_type_hints(Site, include_extras=True)
    types = {key: hints[key] for key in _AS_IN_SITE} | dict.fromkeys(_WAYS_KEYS, str)
    types |= building.SECTIONS | study_settings.SECTIONS | {"opentcs": dict}
    values = toml.section((), toml.values, types | {"closes": Any, "agv": dict, "carts": dict}, _REQUIRED)
    agv = toml.struct(("agv",), values["agv"], AgvType, subsections=["battery"]) if "agv" in values else {}
    if "battery" in agv:
        agv["battery"] = building.read_battery(toml, agv["battery"])
    _check_ids(toml, ("agv", "ids"), agv.get("ids", ()))
    if speed is not None:
        agv["speed"] = speed
    carts = _cart_types(toml, values["carts"]) if "carts" in values else {}
    _parse_zone_and_closing(toml, values)
    values["lifts"] = building.read_lifts(toml, values.get("lifts", {}))
    if "variation" in values:
        values["variation"] = building.read_variation(toml, values["variation"])
    study_settings.examine_study_settings(toml)

    ways = None
    with findings.gathering():
        ways = _read_ways(toml, values, agv.get("speed"))
    places = list(ways.places) if ways else []
    if places:
        _match_places(toml, values, Names(places))
    for key in ("chargers", "parking"):
        values[key] = building.read_agv_counts(toml, key, values.get(key, {}), Names(places))
    if "opentcs" in values:
        values["opentcs"] = _opentcs(toml, values["opentcs"], Names(places))
    if findings.faults or ways is None:
        return None, places, list(carts)
    values = {key: value for key, value in values.items() if key not in (*_WAYS_KEYS, *study_settings.SECTIONS)}
    values |= {"agv": AgvType(**agv), "carts": {name: CartType(**cart) for name, cart in carts.items()}}
    site = Site(**values, places=ways.places, travel_seconds=whole_seconds(ways.seconds), stretches=ways.stretches)
    doubt_site(toml, site)
    return site, places, list(carts)


def _cart_types(toml: TomlFile, sections: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if not sections:
        toml.fault(("carts",), "needs a section such as [carts.linen]")
    carts: dict[str, dict[str, Any]] = {}
    ids: list[str] = []
    for title in sorted(sections, key=name_key):
        at = ("carts", title)
        try:
            name = parse_name(title)
        except ValueError as error:
            toml.fault(at, str(error))
            continue
        if name in Names(carts):
            toml.fault(at, f"is the cart type {Names(carts).spelling(name)!r} again")
        elif not isinstance(sections[title], dict):
            toml.fault(at, f"needs to be a section, [carts.{title}], with a cost")
        else:
            cart = carts[name] = toml.struct(at, sections[title], CartType)
            if cart.get("ids") and cart.get("count") not in (None, len(cart["ids"])):
                toml.fault((*at, "count"), f"is {cart['count']}, but ids names {len(cart['ids'])} carts")
            ids += cart.get("ids", ())
    _check_ids(toml, ("carts",), ids)
    return carts


def _opentcs(toml: TomlFile, section: dict[str, Any], places: Names) -> OpenTcsSettings | None:
    settings = building.whole_section(toml, ("opentcs",), section, OpenTcsSettings)
    if settings is None or not places:
        return settings
    return replace(settings, names=building.by_place(toml, ("opentcs", "names"), settings.names, places))


def _check_ids(toml: TomlFile, at: Keys, ids: list[str]) -> None:
    counts = Counter(map(name_key, ids))
    for key, name in {name_key(name): name for name in ids}.items():
        if counts[key] > 1 or not key:
            toml.fault(at, f"the id {quoted(name)} is {'there twice' if key else 'blank'}")


@cache
def _time_zones() -> Names:
    return Names(available_timezones() - {"localtime"})


def _parse_zone_and_closing(toml: TomlFile, values: dict[str, Any]) -> None:
    if "timezone" in values:
        zones = _time_zones()
        zone = values["timezone"] = zones.spelling(values["timezone"])
        if zone not in zones:
            toml.fault(("timezone",), f"{quoted(zone)} is not a time zone such as Europe/Berlin{zones.hint(zone)}")
    if "closes" in values:
        closes = values["closes"]
        try:
            values["closes"] = parse_clock(closes.isoformat() if isinstance(closes, dt.time) else str(closes))
        except ValueError as error:
            toml.fault(("closes",), str(error))
        if values["closes"] == 0:
            toml.fault(("closes",), "is the day's start; write 24:00 for its end")


def _read_ways(toml: TomlFile, values: dict[str, Any], speed: float | None) -> Ways | None:
    given = [key for key in _WAYS_KEYS if key in toml.values]
    if len(given) != 1:
        cause = "cannot stand beside corridors; keep one" if given else "is missing; give it, or corridors"
        toml.fault(("distances",), cause)
    if len(given) != 1 or given[0] not in values:
        return None
    key = given[0]
    path = toml.path.parent / values[key].strip().replace("\\", "/")
    try:
        if key == "distances":
            ways = read_distances(path, speed or 1.0, values.get("depot", ""), toml.findings)
        else:
            plan = read_corridors(path, values.get("depot", ""), toml.findings)
            values["lifts"] = building.with_known_stops(toml, values["lifts"], Names(plan.places))
            ways = plan.ways(speed or 1.0, values["lifts"])
    except InputError as error:
        if not any(fault.file == path and fault.cause == "there is no such file" for fault in error.faults):
            raise
        toml.fault((key,), f"there is no file {path}")
        return None
    too_long = np.argwhere(ways.seconds > MAX_LEG_SECONDS)
    if speed and len(too_long):
        origin, destination = (ways.places[index] for index in too_long[0])
        cause = f"at {speed} m/s, {origin!r} to {destination!r} takes more than the limit of 7 days"
        toml.findings.add(Fault(cause, path))
    return ways


def _match_places(toml: TomlFile, values: dict[str, Any], places: Names) -> None:
    def known(at: Keys, name: str) -> str:
        if name not in places:
            toml.fault(at, f"{quoted(name)} is not one of the places{places.hint(name)}")
        return places.spelling(name)

    if "depot" in values:
        values["depot"] = known(("depot",), values["depot"])
    values["locations"] = {key: known(("locations", key), name) for key, name in values.get("locations", {}).items()}
