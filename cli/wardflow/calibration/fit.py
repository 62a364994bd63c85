"""The fit. Observed trips hold their queues, so it takes turns: simulate the queues, then fit the times beside them.

What it lowers is the continuous ranked probability score of each trip's logarithmic time (Gneiting and Raftery, 2007).
That rewards the right spread as well as the right middle, and one trip that took hours cannot sway it. Real times are
not quite log-normal, so the score alone may miss the median of all trips. A second term holds it, and the slow end.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple, replace
from scipy import optimize

from wardflow.calibration.traffic import Floats, simulate_trips, traffic
from wardflow.files.trips import ObservedTrip
from wardflow_planner.travel.corridor_graph import CorridorGraph
from wardflow_planner.travel.rounding import whole_seconds
from wardflow_schemas.building import Variation
from wardflow_schemas.site import Site
from wardflow_services.building.ways import Drive, SiteWays

ROUNDS = 4
RUNS = 4  # of the simulation, in each round
LEAST_DRAWS = 16  # of each trip's time
ALL_DRAWS = 10_000  # so that a short log gets more for each
MOST_FACTOR = 10  # by which a time may differ from the site's
MOST_SPREAD = 1.5
FIRST_SPREAD = 0.2
BANDS = ((0.4, 0.6), (0.85, 0.95))  # around the median and the 90th percentile; their means are smooth enough to fit
BAND_WEIGHT = 5
PULL = 0.2  # on the sum of the scores: what the log cannot tell apart stays near the site's own value


class Knobs(NamedTuple):
    """The first three are logarithms of factors on the times that the site file gives."""

    drive: float
    ride: float
    dropoff: float
    drive_spread: float
    ride_spread: float
    handling_spread: float


def fit_site(given: Site, trips: Sequence[ObservedTrip], seed: int, round_done: Callable[[], object]) -> Site:
    """The best of the rounds, each judged by a simulation of its own."""
    observed = np.log([trip.seconds for trip in trips])
    first = Knobs(0, 0, 0, *(min(spread, MOST_SPREAD) or FIRST_SPREAD for spread in _spreads(given)))
    knobs, tried = first, []
    for done in range(ROUNDS):
        site = turned(given, knobs)
        simulated = simulate_trips(site, traffic(site, trips), RUNS, seed)
        tried.append((score(simulated.seconds, observed), site))
        if done + 1 < ROUNDS:
            knobs = _TripModel(site, knobs, trips, simulated.lift_waits, seed).fitted(observed, first)
        round_done()
    return min(tried[1:], key=lambda each: each[0])[1]


def turned(given: Site, knobs: Knobs) -> Site:
    """With its numbers rounded as a person would write them."""
    drive, ride, dropoff = map(float, np.exp(knobs[:3]))
    speed = min(float(f"{given.agv.speed / drive:.3g}"), 100)
    agv = replace(given.agv, speed=speed, dropoff_seconds=round(_dropoff(given) * dropoff))
    lifts = {name: replace(lift, ride_seconds=round(lift.ride_seconds * ride, 1)) for name, lift in given.lifts.items()}
    spreads = [round(float(spread), 2) for spread in knobs[3:]]
    variation = Variation(drive=spreads[0], ride=spreads[1] if lifts else 0.0, handling=spreads[2])
    if given.stretches:
        seconds = CorridorGraph(given.places, given.stretches, speed, lifts).seconds()
    else:
        seconds = np.array(given.travel_seconds, float) * given.agv.speed / speed
    return replace(given, agv=agv, lifts=lifts, variation=variation, travel_seconds=whole_seconds(seconds))


def score(seconds: Floats, observed: Floats) -> float:
    """`seconds` has a row for each draw, and `observed` is in logarithms. Lower is better."""
    drawn, count = np.sort(np.log(np.maximum(seconds, 1)), axis=0), len(seconds)
    apart = (2 * np.arange(count) - count + 1) @ drawn / (count * (count - 1))
    each_trip = np.mean(np.abs(drawn - observed).mean(axis=0) - apart)
    return float(each_trip + BAND_WEIGHT * np.sum((_band_means(drawn) - _band_means(observed)) ** 2))


def _band_means(values: Floats) -> Floats:
    ordered = np.sort(values, axis=None)
    return np.array([ordered[round(low * values.size) : round(high * values.size)].mean() for low, high in BANDS])


def _spreads(site: Site) -> tuple[float, ...]:
    return astuple(site.variation or Variation())


def _dropoff(given: Site) -> int:
    """No factor would move a zero."""
    return given.agv.dropoff_seconds or 30


class _TripModel:
    """The trips' times near one simulated site, as arrays that are quick to work out for other knobs."""

    def __init__(self, site: Site, at: Knobs, trips: Sequence[ObservedTrip], waits: Floats, seed: int) -> None:
        ways, rng = SiteWays(site), np.random.default_rng(seed)
        drives, rides = [], []
        for number, trip in enumerate(trips):
            place = trip.origin
            for part in ways.between(trip.origin, trip.destination):
                if isinstance(part, Drive):
                    drives.append((number, part.seconds[-1]))
                    place = part.places[-1]
                else:
                    lift = site.lifts[part.lift]
                    rides.append((number, lift.ride_seconds, lift.empty_seconds(place, part.destination)))
                    place = part.destination
        self._drives, self._rides = np.reshape(drives, (-1, 2)).T, np.reshape(rides, (-1, 3)).T
        draws = RUNS * max(LEAST_DRAWS // RUNS, ALL_DRAWS // RUNS // len(trips))
        self._luck = [rng.standard_normal((draws, len(parts))) for parts in (drives, rides, trips)]
        self._at, self._dropoff, self._waits = at, site.agv.dropoff_seconds, np.tile(waits, (draws // RUNS, 1))

    def seconds(self, knobs: Knobs) -> Floats:
        drive, ride, dropoff = np.exp(np.subtract(knobs[:3], self._at[:3]))
        luck = [np.exp(spread * draws) for spread, draws in zip(knobs[3:], self._luck, strict=True)]
        # A wait grows with how often the car is busy and with how long it then stays so: as the mean square of a ride.
        waits = self._waits * (ride**2 * np.exp(2 * (knobs.ride_spread**2 - self._at.ride_spread**2)))
        drives = self._by_trip(self._drives[0], drive * self._drives[1] * luck[0])
        rides = self._by_trip(self._rides[0], (ride * self._rides[1] + self._rides[2]) * luck[1])
        return np.asarray(waits + drives + rides + dropoff * self._dropoff * luck[2])

    def fitted(self, observed: Floats, first: Knobs) -> Knobs:
        def loss(knobs: Floats) -> float:
            return len(observed) * score(self.seconds(Knobs(*knobs)), observed) + PULL * np.sum((knobs - first) ** 2)

        limits = [(-np.log(MOST_FACTOR), np.log(MOST_FACTOR))] * 3 + [(0, MOST_SPREAD)] * 3
        options = {"eps": 1e-4, "ftol": 1e-5, "maxiter": 40}
        starts = [self._at]
        if self._at == first:  # a long tail may come from the drives or from the drop-offs, and no slope leads between
            starts = [first._replace(drive_spread=1), first._replace(handling_spread=1)]
        found = [optimize.minimize(loss, start, method="L-BFGS-B", bounds=limits, options=options) for start in starts]
        return Knobs(*min(found, key=lambda each: each.fun).x)

    def _by_trip(self, trip: Floats, parts: Floats) -> Floats:
        draws, trips = self._waits.shape
        cells = trip.astype(int) + trips * np.arange(draws)[:, None]
        return np.bincount(cells.ravel(), parts.ravel(), draws * trips).reshape(draws, trips).astype(float)
