"""The logged trips in the simulated building, each at its logged time, among the empty legs that they imply."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow.files.trips import ObservedTrip
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes
from wardflow_services.building.timed_legs import TimedLeg, time_legs
from wardflow_services.building.ways import SiteWays

HEAD_START_SECONDS = 300  # of an empty leg: the log shows that it got through its own queues in time

Floats = NDArray[np.float64]
Day = Sequence[TimedLeg]


class SimulatedTrips(NamedTuple):
    """A row for each run, and a column for each trip."""

    seconds: Floats
    lift_waits: Floats


def by_day(trips: Sequence[ObservedTrip]) -> list[list[ObservedTrip]]:
    return [list(day) for _, day in groupby(trips, lambda trip: trip.date)]


def traffic(site: Site, trips: Sequence[ObservedTrip]) -> list[Day]:
    """Each day's loaded legs in their order, and then its empty ones."""
    travel = TravelTimes(site)
    return [
        [*(TimedLeg(trip.loaded, trip.origin, trip.destination, True) for trip in day), *_empty_legs(travel, day)]
        for day in by_day(trips)
    ]


def simulate_trips(site: Site, days: Sequence[Day], runs: int, seed: int) -> SimulatedTrips:
    ways = SiteWays(site)
    times = [
        [
            time
            for number, legs in enumerate(days)
            for leg, time in zip(legs, time_legs(site, ways, legs, hash((seed, run, number))), strict=True)
            if leg.loaded
        ]
        for run in range(runs)
    ]
    return SimulatedTrips(*np.moveaxis(np.array(times), -1, 0))


def _empty_legs(travel: TravelTimes, day: Sequence[ObservedTrip]) -> list[TimedLeg]:
    """A log has none, but they fill the lifts too. The nearest AGV that is free in time is taken to have come."""
    legs, site = [], travel.site
    free: list[tuple[int, str]] = []  # from when, and where
    for trip in day:
        arrives = trip.loaded - site.agv.pickup_seconds
        ways = [(travel.leg(place, trip.origin), since, place) for since, place in free]
        in_time = [(leg, since, place) for leg, since, place in ways if leg is not None and since + leg <= arrives]
        if in_time:
            leg, since, place = min(in_time)
            free.remove((since, place))
            legs.append(TimedLeg(max(arrives - leg - HEAD_START_SECONDS, since), place, trip.origin, False))
        elif (from_depot := travel.leg(site.depot, trip.origin)) is not None:
            legs.append(TimedLeg(max(arrives - from_depot - HEAD_START_SECONDS, 0), site.depot, trip.origin, False))
        free.append((trip.loaded + trip.seconds, trip.destination))
    return legs
