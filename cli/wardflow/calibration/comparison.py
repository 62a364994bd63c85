"""Observed trip times beside simulated ones: in all, by day, by time of day and by route."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from wardflow.calibration.traffic import Floats
from wardflow.files.trips import ObservedTrip

MEDIAN_TOLERANCE = 0.10
SLOW_TOLERANCE = 0.20  # of the 90th percentile
PART_TOLERANCE = 0.20  # of the median of a day, a time of day or a route
BY_CHANCE = 0.01  # a part's difference counts only if luck would make one like it less often than this
LEAST_PART = 5  # trips


@dataclass(frozen=True)
class Comparison:
    name: str
    observed: Floats  # seconds, for each trip
    simulated: Floats  # a row of them for each run

    @property
    def trips(self) -> int:
        return len(self.observed)

    def percentile(self, percent: float) -> tuple[float, float]:
        """Observed, and simulated."""
        return float(np.percentile(self.observed, percent)), float(np.percentile(self.simulated, percent))

    def error(self, percent: float) -> float:
        """Above 0 where the simulation is too slow."""
        observed, simulated = self.percentile(percent)
        return simulated / observed - 1

    @property
    def fits(self) -> bool:
        return abs(self.error(50)) <= MEDIAN_TOLERANCE and abs(self.error(90)) <= SLOW_TOLERANCE

    @property
    def is_poor_part(self) -> bool:
        """By the sign test: nearly all its trips lie on one side of their simulated median."""
        slower = int(np.sum(self.observed > np.median(self.simulated, axis=0)))
        return abs(self.error(50)) > PART_TOLERANCE and stats.binomtest(slower, self.trips).pvalue < BY_CHANCE

    def split(self, trips: Sequence[ObservedTrip], name_of: Callable[[ObservedTrip], str]) -> list["Comparison"]:
        """The parts that have enough trips to be judged, in order of their names."""
        parts = defaultdict(list)
        for at, trip in enumerate(trips):
            parts[name_of(trip)].append(at)
        return [
            Comparison(name, self.observed[members], self.simulated[:, members])
            for name, members in sorted(parts.items())
            if len(members) >= LEAST_PART
        ]
