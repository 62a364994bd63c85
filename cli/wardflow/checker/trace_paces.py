"""Each row of a trace is something that an AGV can do in the building, in the time that the row gives it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from wardflow_schemas.building import Lift, Variation
from wardflow_schemas.clock import fine_clock
from wardflow_schemas.site import Site
from wardflow_schemas.trace import TraceRow

ROUNDING_SECONDS = 0.02  # a trace's times have two decimals
DEVIATIONS = 6  # further than this from the usual, a time is not put down to chance


def row_label(row: TraceRow) -> str:
    return f"{row.agv}: its {row.activity} at {fine_clock(row.start)}"


def lift_of(site: Site, row: TraceRow) -> Lift | None:
    """None unless the site has the ride's car, and that stops at both its ends."""
    name, _, car = (row.using or "").rpartition("/")
    lift = site.lifts.get(name)
    if lift and car in map(str, range(1, lift.cars + 1)) and {row.origin, row.destination} <= lift.stops.keys():
        return lift
    return None


def floors_seconds(lift: Lift, origin: str, destination: str) -> float:
    return lift.floor_seconds * abs(lift.stops[origin] - lift.stops[destination])


def pace_faults(site: Site, rows: Sequence[TraceRow]) -> Iterator[str]:
    """Where times vary, one row may be quick, but not most of a kind."""
    drives, spread = _DriveTimes(site), site.variation or Variation()
    spreads = {"drive": spread.drive, "ride": spread.ride, "pickup": spread.handling, "dropoff": spread.handling}
    paces: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        usual, took = _usual_seconds(site, drives, row), row.end - row.start
        if usual is None:
            yield f"{row_label(row)} from {row.origin!r} to {row.destination!r} is not possible in this building"
        elif took < usual * math.exp(-DEVIATIONS * spreads.get(row.activity, 0)) - ROUNDING_SECONDS:
            yield f"{row_label(row)} lasts {took:.2f} s, but takes {usual:.2f} s"
        elif usual and spreads.get(row.activity):
            paces[row.activity].append((took + ROUNDING_SECONDS) / usual)
    for activity, own in paces.items():
        if median(own) < math.exp(-DEVIATIONS * spreads[activity] / math.sqrt(len(own))):
            yield f"the median {activity} lasts {median(own):.0%} of its usual time"


def _usual_seconds(site: Site, drives: "_DriveTimes", row: TraceRow) -> float | None:
    if row.activity == "drive":
        return drives.seconds(row.origin, row.destination)
    if row.activity == "ride":
        lift = lift_of(site, row)
        return None if lift is None else lift.ride_seconds + floors_seconds(lift, row.origin, row.destination)
    if row.origin != row.destination:
        return None
    return {"pickup": site.agv.pickup_seconds, "dropoff": site.agv.dropoff_seconds, "charge": 0}[row.activity]


class _DriveTimes:
    """The quickest ways that use none of the site's lifts. A matrix's legs stand in for corridors."""

    def __init__(self, site: Site) -> None:
        self._next: dict[str, list[tuple[str, float]]] = defaultdict(list)
        self._from: dict[str, dict[str, float]] = {}
        for stretch in site.stretches:
            seconds = stretch.metres / min(site.agv.speed, stretch.speed_limit or math.inf) + stretch.lift_seconds
            self._next[stretch.origin].append((stretch.destination, seconds))
            if not stretch.one_way:
                self._next[stretch.destination].append((stretch.origin, seconds))
        for origin, legs in zip(site.places, () if site.stretches else site.travel_seconds, strict=False):
            self._next[origin] = [(to, leg) for to, leg in zip(site.places, legs, strict=True) if leg is not None]

    def seconds(self, origin: str, destination: str) -> float | None:
        if origin not in self._from:
            reached = self._from[origin] = {}
            waiting = [(0.0, origin)]
            while waiting:
                seconds, place = heapq.heappop(waiting)
                if place not in reached:
                    reached[place] = seconds
                    for other, leg in self._next[place]:
                        if other not in reached:
                            heapq.heappush(waiting, (seconds + leg, other))
        return self._from[origin].get(destination)
