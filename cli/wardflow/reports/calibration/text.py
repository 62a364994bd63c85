"""A calibration's verdict in sentences, for its report and for the terminal."""

from collections.abc import Iterator

from wardflow.calibration.calibrate import LEAST_TRIPS, Calibration, Trips
from wardflow.calibration.comparison import MEDIAN_TOLERANCE, SLOW_TOLERANCE, Comparison
from wardflow.calibration.fit import MOST_SPREAD
from wardflow.terminal import counted

ODD_FACTOR = 3  # a time that changes by more was probably not just a poor guess
LEAST_ROUTES = 4


def headline(found: Calibration) -> str:
    if not found.after.fits and found.in_all.fits:
        return "The fit is poor on the days that it did not see, though it suits the log as a whole"
    if not found.after.fits:
        return "The fit is poor: simulated trips do not last as the observed ones did"
    but = f", with {counted(len(poor), 'exception')}" if (poor := found.poor_parts) else ""
    return f"Simulated trips last as long as the observed ones{but}"


def answer(found: Calibration) -> str:
    if found.tried_on_other_days:
        basis = f"A fit to {span(found.fitted_on)} was tried on {span(found.tried_on)}."
    else:
        basis = f"The site was fitted to {span(found.fitted_on)}, and tried on the same ones."
    good = f"A fit counts as good within {MEDIAN_TOLERANCE:.0%} and {SLOW_TOLERANCE:.0%}."
    final = f" The site was then fitted to all {span(found.whole)}. On those, {_errors(found.in_all)}."
    return f"{basis} There, {_errors(found.after)}. {good}{final * found.tried_on_other_days}"


def _errors(compared: Comparison) -> str:
    return f"the simulated median is {off(compared.error(50))}, and the 90th percentile {off(compared.error(90))}"


def span(trips: Trips) -> str:
    first, last = trips[0].date, trips[-1].date
    dates = "" if first is None else f" of {first}" if first == last else f" of {first} to {last}"
    return f"{counted(len(trips), 'trip')}{dates}"


def off(error: float) -> str:
    return f"{abs(error):.0%} too {'long' if error > 0 else 'short'}" if abs(error) >= 0.005 else "right to within 1%"


def poor_part(part: Comparison) -> str:
    observed, simulated = part.percentile(50)
    return (
        f"{part.name}: {counted(part.trips, 'trip')} took a median of {observed / 60:.1f} minutes, "
        f"and {simulated / 60:.1f} in the simulation."
    )


def doubts(found: Calibration) -> Iterator[str]:
    given, site = found.given, found.site
    if not found.tried_on_other_days:
        yield (
            "The fit was tried on the trips that it was made from, which flatters it. "
            f"To keep some back, the log needs later days with at least {LEAST_TRIPS} trips, and as many before them."
        )
    elif found.in_all.fits and not found.after.fits:
        yield "The log's days differ from one another. A longer log would show which of them are usual."
    if len({(trip.origin, trip.destination) for trip in found.whole}) < LEAST_ROUTES:
        yield "The trips take so few routes that driving, riding and dropping off cannot be told apart."
    changes = {
        "speed": (given.agv.speed, site.agv.speed),
        "drop-off time": (given.agv.dropoff_seconds, site.agv.dropoff_seconds),
    }
    for name, lift in list(given.lifts.items())[:1]:
        changes["time of a ride"] = lift.ride_seconds, site.lifts[name].ride_seconds
    for what, (before, after) in changes.items():
        if before and not 1 / ODD_FACTOR <= after / before <= ODD_FACTOR:
            yield (
                f"The {what} went from {before:g} to {after:g}. Check the floor plan's units, "
                "and that `loaded` and `delivered` are the ends of the pickup and of the drop-off."
            )
    if site.variation and max(site.variation.drive, site.variation.ride, site.variation.handling) >= MOST_SPREAD:
        yield "The variation is at its limit: the trips differ for a reason that the site does not describe."
