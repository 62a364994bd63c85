"""A calibration: try a fit to the log's earlier days on its later ones, and then fit the site to them all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

import numpy as np

from wardflow.calibration.comparison import Comparison
from wardflow.calibration.fit import ROUNDS, fit_site
from wardflow.calibration.traffic import by_day, simulate_trips, traffic
from wardflow.errors import Fault, InputError
from wardflow.files.trips import ObservedTrip
from wardflow.input_warnings import condensed, heard
from wardflow.terminal import Progress, counted
from wardflow_schemas.clock import WallClock
from wardflow_schemas.site import Site

LEAST_TRIPS = 30  # to fit, and again to try the fit on
MOST_TRIPS = 3000  # of each kind; more would change little, and take longer
TRIED_SHARE = 0.25  # of the days
RUNS = 6
HOURS_IN_A_PART = 3

Trips = Sequence[ObservedTrip]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    given: Site
    site: Site  # as fitted to the whole log
    whole: Trips  # the log, or as many of its days as a fit needs
    in_all: Comparison  # of that site on those trips
    log: str  # the file's name
    logged: int  # trips
    # The rest is of the trial: another fit, to the earlier days alone.
    fitted_on: Trips
    tried_on: Trips  # the same, if the log is too short to keep any back
    before: Comparison  # with the site as given
    after: Comparison
    days: Sequence[Comparison]
    hours: Sequence[Comparison]
    routes: Sequence[Comparison]  # the busiest first
    warnings: Sequence[str]

    @property
    def tried_on_other_days(self) -> bool:
        return self.tried_on != self.fitted_on

    @property
    def poor_parts(self) -> list[Comparison]:
        return [part for part in (*self.days, *self.hours, *self.routes) if part.is_poor_part]


def calibrate(given: Site, trips: Trips, log: Path, seed: int, progress: Progress) -> Calibration:
    if len(trips) < LEAST_TRIPS:
        cause = f"has {counted(len(trips), 'trip')}, which is too few: a fit needs at least {LEAST_TRIPS}"
        raise InputError(Fault(f"{cause}, and a few hundred over several days make a good one", log))
    whole, fitted_on, tried_on = map(_thinned, (trips, *_split(trips)))
    done, rounds = count(1), ROUNDS * (1 + (fitted_on != whole))
    site = fit_site(given, whole, seed, lambda: progress(next(done), rounds))
    in_all = after = _compare("in all", site, whole, seed)
    if fitted_on != whole:
        trial = fit_site(given, fitted_on, seed, lambda: progress(next(done), rounds))
        after = _compare("fitted", trial, tried_on, seed)

    def hours_of(trip: ObservedTrip) -> str:
        hour = WallClock(trip.date, site.timezone).shown(trip.loaded) // 3600 % 24 // HOURS_IN_A_PART * HOURS_IN_A_PART
        return f"{hour:02}:00 to {hour + HOURS_IN_A_PART:02}:00"

    routes = after.split(tried_on, lambda trip: f"{trip.origin} → {trip.destination}")
    return Calibration(
        given=given,
        site=site,
        whole=whole,
        in_all=in_all,
        log=log.name,
        logged=len(trips),
        fitted_on=fitted_on,
        tried_on=tried_on,
        before=_compare("as given", given, tried_on, seed),
        after=after,
        days=after.split(tried_on, lambda trip: str(trip.date)) if tried_on[0].date != tried_on[-1].date else [],
        hours=after.split(tried_on, hours_of),
        routes=sorted(routes, key=lambda route: -route.trips),
        warnings=condensed(heard()),
    )


def _split(trips: Trips) -> tuple[Trips, Trips]:
    """The last days are kept back, if that leaves enough trips on both sides and no fewer to fit than to try."""
    days = by_day(trips)
    for kept in range(math.ceil(TRIED_SHARE * len(days)), len(days)):
        if LEAST_TRIPS <= (tried := sum(map(len, days[-kept:]))) <= len(trips) - tried:
            return trips[:-tried], trips[-tried:]
    return trips, trips


def _thinned(trips: Trips) -> Trips:
    """Whole days, since a day's trips queue with each other. They are spread over the log, and over the week."""
    days, step = by_day(trips), math.ceil(len(trips) / MOST_TRIPS)
    return list(chain(*days[:: step + (step % 7 == 0)]))


def _compare(name: str, site: Site, trips: Trips, seed: int) -> Comparison:
    simulated = simulate_trips(site, traffic(site, trips), RUNS, seed + 1)  # not the luck that it was fitted with
    return Comparison(name, np.array([trip.seconds for trip in trips], float), simulated.seconds)
