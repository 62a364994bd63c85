"""Legs that set off at given times, with no dispatcher: how long the building makes each of them take."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from wardflow_schemas.site import Site
from wardflow_services.building.premises import Doing, Premises
from wardflow_services.building.vehicle import Vehicle
from wardflow_services.building.ways import SiteWays


class TimedLeg(NamedTuple):
    depart: float
    origin: str
    destination: str
    loaded: bool  # it then ends with a drop-off


class LegTime(NamedTuple):
    seconds: float
    lift_wait: float  # which is part of them


def time_legs(site: Site, ways: SiteWays, legs: Sequence[TimedLeg], seed: int) -> list[LegTime]:
    """Each leg has an AGV of its own, whose battery never runs down. They meet only at the lifts."""
    premises = Premises(replace(site, agv=replace(site.agv, battery=None)), seed, ways)
    seconds, waits = [0.0] * len(legs), [0.0] * len(legs)

    def go(number: int, leg: TimedLeg) -> Doing:
        vehicle = Vehicle(str(number), premises)
        vehicle.place = leg.origin
        yield premises.after(leg.depart)
        yield from vehicle.go(leg.destination)
        if leg.loaded:
            yield from vehicle.handle("dropoff", "cart")
        seconds[number] = premises.now - leg.depart

    for number, leg in enumerate(legs):
        premises.env.process(go(number, leg))
    premises.env.run()
    for wait in premises.waits:
        waits[int(wait.agv)] += wait.end - wait.start
    return list(map(LegTime, seconds, waits))
