"""How much longer or shorter than usual each drive, ride and handling takes."""

import math
import random
from collections.abc import Iterator
from statistics import NormalDist

from wardflow_schemas.building import Variation
from wardflow_schemas.trace import Activity

STRATA = 32


class Chance:
    def __init__(self, variation: Variation | None, seed: int) -> None:
        spread = variation or Variation()
        spreads = {"drive": spread.drive, "ride": spread.ride, "pickup": spread.handling, "dropoff": spread.handling}
        self._factors = {kind: _factors(spread, f"{seed}/{kind}") for kind, spread in spreads.items() if spread}

    def factor(self, activity: Activity) -> float:
        return next(self._factors[activity]) if activity in self._factors else 1.0


def _factors(spread: float, seed: str) -> Iterator[float]:
    """Log-normal, with a median of 1. The draws are stratified, so that no day is all luck of one kind."""
    rng, logarithm = random.Random(seed), NormalDist(0, spread)
    while True:
        for stratum in rng.sample(range(STRATA), STRATA):
            yield math.exp(logarithm.inv_cdf((stratum + rng.uniform(1e-6, 1 - 1e-6)) / STRATA))
