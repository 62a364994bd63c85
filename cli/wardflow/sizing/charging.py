"""A plain allowance for charging, on a day that was solved as if no battery ran down."""

import math

import numpy as np
from numpy.typing import NDArray

from wardflow.files.values.times import DAY
from wardflow.results.day import DayResult
from wardflow_schemas.building import Battery
from wardflow_schemas.site import Site


def seconds_on_a_charge(battery: Battery) -> int:
    return max(min(round(60 * battery.run_minutes * (1 - battery.reserve)), DAY), 1)


def battery_with_allowance(site: Site) -> Battery | None:
    """A site that has chargers gets no allowance, since its charging is simulated."""
    return None if site.chargers else site.agv.battery


def agvs_to_stay_charged(result: DayResult) -> int:
    """The fleet that has time, in a whole day, to put back all that the day's work uses."""
    if not (battery := result.site.agv.battery) or not result.schedule:
        return 0
    work = _work_so_far(result)
    return math.ceil(int(work[-1]) * (1 + battery.charge_minutes / battery.run_minutes) / max(DAY, len(work)))


def agvs_with_charging(result: DayResult) -> int:
    """The fleet that has time, in the busiest stretch that one charge lasts, to do the work and charge for it too."""
    if not (battery := battery_with_allowance(result.site)) or not result.schedule:
        return 0
    stretch, work = seconds_on_a_charge(battery), _work_so_far(result)
    busiest = int((np.append(work, np.full(stretch, work[-1]))[stretch:] - work).max())
    return math.ceil(busiest * (1 + battery.charge_minutes / battery.run_minutes) / stretch - 1e-9)


def chargers_needed(result: DayResult) -> int:
    """The fewest that can put the day's use back, even if they are never left idle."""
    if not (battery := result.site.agv.battery) or not result.schedule:
        return 0
    return math.ceil(int(_work_so_far(result)[-1]) * battery.charge_minutes / battery.run_minutes / DAY)


def _work_so_far(result: DayResult) -> NDArray[np.int64]:
    """The seconds that all AGVs together have worked before each second of the day."""
    work = [(row.depart, row.end) for row in result.schedule]
    work += [(move.depart, move.end) for move in result.moves if move.purpose == "carry"]
    departs, ends = np.array(work).T
    size = ends.max() + 1
    busy = np.cumsum(np.bincount(departs, minlength=size) - np.bincount(ends, minlength=size))
    return np.concatenate([[0], np.cumsum(busy)])
