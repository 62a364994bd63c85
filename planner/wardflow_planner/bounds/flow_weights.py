"""First weights for a long period: a job's time, and the empty travel that the flow of all jobs forces on it.

Vehicles must get from where jobs end to where jobs begin. The duals of that transportation problem are a price for
each place, and no empty leg is shorter than the prices of its two ends. So no route outweighs its own length by much.
"""

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.bounds.heaviest_route import BusyPeriod, Floats

SOFTNESS = 0.03  # of the median leg; by trial
LONGEST_LEG = 10  # in median legs: a longer one, or no way at all, counts as this
SWEEPS = 200


def flow_weights(period: BusyPeriod) -> Floats:
    """Sinkhorn's scaling finds prices near the duals, and these are then lowered until every leg bears them."""
    typical = max(float(np.median(period.legs)), 1.0)
    legs: NDArray[np.float64] = np.minimum(period.legs, LONGEST_LEG * typical)
    starting, ending = np.bincount(period.origin), np.bincount(period.destination)
    ease, scale = np.exp(-legs / (SOFTNESS * typical)), np.ones(len(starting))
    with np.errstate(all="ignore"):  # any weights give a true bound, so a price that overflows is merely dropped
        for _ in range(SWEEPS):
            scale = starting / (ease @ (ending / (scale @ ease)))
        at_origin = np.nan_to_num(SOFTNESS * typical * np.log(scale / starting), posinf=0, neginf=0)
    at_destination = (legs - at_origin[:, None]).min(axis=0)
    at_origin = (legs - at_destination).min(axis=1)
    return np.asarray(np.maximum(period.duration + at_origin[period.origin] + at_destination[period.destination], 1))
