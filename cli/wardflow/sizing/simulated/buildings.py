"""The site's building with less in it, to see what each part costs, and with more, to see what that would save."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Literal

from msgspec.structs import replace

from wardflow.results.day import DayResult
from wardflow_schemas.limits import MAX_LIFT_CARS
from wardflow_schemas.site import Site

Cause = Literal["work", "lifts", "charging", "chance", "overnight"]
Rebuild = Callable[[Site], Site]


def as_simulated(site: Site) -> Site:
    """With nowhere to charge, a battery could only run flat. It gets a plain allowance instead."""
    return site if site.chargers else _without_battery(site)


def stages(site: Site) -> dict[Cause, Rebuild]:
    """From the ideal building to the real one. Each stage has one more of the things that this site has."""
    found: dict[Cause, Rebuild] = {"work": _ideal}
    if site.lifts:
        found["lifts"] = lambda site: _without_battery(replace(site, variation=None))
    if site.agv.battery:
        found["charging"] = lambda site: replace(site, variation=None)
    if site.variation:
        found["chance"] = lambda site: site
    return found


def with_more_cars(site: Site) -> Site:
    lifts = {name: replace(lift, cars=min(lift.cars + 1, MAX_LIFT_CARS)) for name, lift in site.lifts.items()}
    return replace(site, lifts=lifts)


def with_charger_at(place: str) -> Rebuild:
    return lambda site: replace(site, chargers=site.chargers | {place: site.chargers[place] + 1})


def busiest_chargers(site: Site, days: Iterable[DayResult]) -> str:
    """The place whose chargers are in use for the largest share of the time."""
    seconds = Counter[str]()
    for move in (move for day in days for move in day.moves if move.purpose == "charge"):
        seconds[move.origin] += move.end - move.start
    return max(site.chargers, key=lambda place: seconds[place] / site.chargers[place])


def _without_battery(site: Site) -> Site:
    return replace(site, agv=replace(site.agv, battery=None), chargers={})


def _ideal(site: Site) -> Site:
    """Without its floor plan a site keeps its travel times, rides included."""
    return replace(_without_battery(site), variation=None, lifts={}, stretches=())
