"""What the dispatcher expects the building to add to the site's times. It learns that from the fleet's reports."""

from itertools import permutations
from statistics import fmean

from msgspec import Struct

from wardflow_schemas.building import Lift
from wardflow_schemas.site import Site

# All by trial.
LEARNING_RATE = 0.04  # so an allowance follows the last 25 or so trips
OUTLIER_SECONDS = 300  # no one trip counts for more; a longer hold-up is an incident, not a queue
WORTH_SECONDS = 3  # a smaller change leaves the plan's times alone
MARGIN_SCATTERS = 6
MOST_MARGIN_SECONDS = 600
MOST_MARGIN_SHARE = 0.5  # of a window


class Allowances(Struct, kw_only=True):
    lifts: dict[str, float] = {}  # the wait for a car, at each ride
    handling: float = 0.0  # what any task takes beyond the site's times
    scatter: float = 0.0  # by how much a task's duration misses what was expected, on average

    def copy(self) -> "Allowances":
        return Allowances(lifts=dict(self.lifts), handling=self.handling, scatter=self.scatter)

    def differs_from(self, other: "Allowances") -> bool:
        own, others = ([each.handling, each.scatter, *each.lifts.values()] for each in (self, other))
        return any(abs(first - second) >= WORTH_SECONDS for first, second in zip(own, others, strict=True))

    def learn(self, rides: tuple[str, ...], excess: int) -> None:
        """A task with a ride in each of these lifts took `excess` seconds more than the site's times."""
        error = excess - self.handling - sum(self.lifts[lift] for lift in rides)
        error = min(max(error, -OUTLIER_SECONDS), OUTLIER_SECONDS)
        self.scatter += LEARNING_RATE * (abs(error) - self.scatter)
        for lift in rides:
            self.lifts[lift] = max(self.lifts[lift] + LEARNING_RATE * error / len(rides), 0)
        if not rides:
            self.handling = max(self.handling + LEARNING_RATE * error, 0)

    @property
    def margin(self) -> int:
        """The seconds that the usual hold-ups stay within."""
        return int(min(MARGIN_SCATTERS * self.scatter, MOST_MARGIN_SECONDS))

    def aim(self, earliest: int, latest: int) -> int:
        """By when to plan a task's start, so that the usual hold-ups leave it on time."""
        return latest - min(self.margin, int(MOST_MARGIN_SHARE * (latest - earliest)))


def first_allowances(site: Site, learnt: Allowances | None = None) -> Allowances:
    """A guess from the site alone, for whatever has not been `learnt` under its earlier settings."""
    lifts = {name: _first_wait(lift) for name, lift in site.lifts.items()}
    if learnt is not None:
        lifts |= {name: wait for name, wait in learnt.lifts.items() if name in lifts}
        return Allowances(lifts=lifts, handling=learnt.handling, scatter=learnt.scatter)
    by_chance = site.variation.handling * site.agv.handling_seconds / 2 if site.variation else 0
    return Allowances(lifts=lifts, scatter=max(lifts.values(), default=0) + by_chance)


def _first_wait(lift: Lift) -> float:
    """The car comes from any stop, and is now and then busy."""
    return (
        fmean(lift.empty_seconds(*stops) for stops in permutations(lift.stops, 2)) + lift.ride_seconds / lift.cars / 2
    )
