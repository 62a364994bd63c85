"""What breaks no rule of a site file, but is more likely a slip than meant."""

import re
from collections.abc import Iterator
from statistics import median

from wardflow.errors import Fault
from wardflow.files.site.building import building_warnings
from wardflow.files.tables.toml import TomlFile
from wardflow.files.values.times import DAY
from wardflow_schemas.clock import short_clock
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes

USUAL_METRES = (5, 2_000)  # of a trip between two places of a hospital
USUAL_SPEED = (0.2, 2.5)  # metres a second, among people
QUICKEST_HANDLING = 4  # seconds
EARLIEST_CLOSING = 7 * 3600

_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def doubt_site(toml: TomlFile, site: Site) -> None:
    _doubt_numbers(toml)
    if site.closes is not None and site.closes < EARLIEST_CLOSING:
        typed, meant = short_clock(site.closes), short_clock(site.closes + DAY)
        cause = f"{typed} is read as the early morning, so later work is refused; for the night after, write {meant}"
        toml.warn(("closes",), cause)
    toml.findings.warnings += (Fault(cause, toml.path) for cause in (*_doubt_ways(site), *building_warnings(site)))


def _doubt_numbers(toml: TomlFile) -> None:
    """In whichever section they stand, since a vendor's data sheet has the keys of `[agv]`."""
    for keys, value in toml.numbers():
        if keys[-1] == "speed" and (cause := _doubt_speed(value)):
            toml.warn(keys, cause)
        elif keys[-1] in ("pickup_seconds", "dropoff_seconds") and 0 < value < QUICKEST_HANDLING:
            toml.warn(keys, f"{value:g} is taken as seconds, but looks like minutes; for those, write {60 * value:g}")
        elif "speed" not in keys[-1] and _THOUSANDS.fullmatch(typed := toml.typed(keys)):
            toml.warn(keys, f"{typed} is read as {value:g}; if the dot marks thousands, write {typed.replace('.', '')}")


def _doubt_speed(speed: float) -> str | None:
    cause = f"the speed {speed:g} is taken as metres a second, but looks like another unit"
    if speed > USUAL_SPEED[1]:
        unit, factor = ("km/h", 3.6) if speed < 12 else ("metres a minute", 60)
        return f"{cause}; {speed:g} {unit} would be {speed / factor:.2g}"
    return cause if speed < USUAL_SPEED[0] else None


def _doubt_ways(site: Site) -> Iterator[str]:
    travel = TravelTimes(site)
    trips = [leg for row in site.travel_seconds for leg in row if leg]
    usual = median(trips) * site.agv.speed if trips else USUAL_METRES[0]
    if not USUAL_METRES[0] <= usual <= USUAL_METRES[1] and site.agv.speed <= USUAL_SPEED[1]:
        unit = "kilometres" if usual < USUAL_METRES[0] else "centimetres or millimetres"
        yield f"a typical trip is about {usual:,.0f} metres, so the distances look like another unit, such as {unit}"
    for place in site.places:
        if travel.leg(site.depot, place) is None:
            yield f"there is no way from the depot to {place!r}"
        elif travel.leg(place, site.depot) is None:
            yield f"there is no way from {place!r} back to the depot"
