"""`summary.json`: the figures of one day. Times are seconds since the day's start."""

import datetime as dt

from msgspec import UNSET, Struct, UnsetType

from wardflow_schemas.day import AbandonedMove, AbandonedTask, IgnoredIncident, Incident, Priority, Refusal
from wardflow_schemas.options import Options
from wardflow_schemas.trace import FlatBattery

SUMMARY_VERSION = 1


class Durations(Struct, frozen=True, kw_only=True):
    mean: float
    p95: float
    max: float


class LateRequest(Struct, frozen=True, kw_only=True):
    """A late request, with the task that starts furthest past its window."""

    request: str
    task: int
    seconds: int
    priority: Priority


class LateReturn(Struct, frozen=True, kw_only=True):
    """An AGV that is back after the depot closes."""

    agv: str
    seconds: int


class PeakTask(Struct, frozen=True, kw_only=True):
    request: str
    task: int


class DayPeak(Struct, frozen=True, kw_only=True):
    """The tasks, all starting from `start` to `end`, that alone need as many AGVs as the bound says."""

    start: int
    end: int
    tasks: tuple[PeakTask, ...]


class DayBounds(Struct, frozen=True, kw_only=True):
    """The least that any plan needs to serve the accepted requests on time."""

    agvs: int
    cart_cost: int | float
    carts_by_type: dict[str, int]
    peak: DayPeak | None


class Gap(Struct, frozen=True, kw_only=True):
    """How far a schedule is above the bounds."""

    agvs: int
    cart_cost: int | float


class Proven(Struct, frozen=True, kw_only=True):
    agvs: bool = False
    cart_cost: bool = False


class Summary(Struct, frozen=True, kw_only=True):
    version: int = SUMMARY_VERSION
    site: str
    date: dt.date
    requests: int
    tasks: int  # that were carried out
    agvs: int
    carts: int
    cart_cost: int | float
    empty_travel_seconds: int
    cost: int | float
    cart_moves: int
    carries: int | UnsetType = UNSET  # of empty carts; left out unless the site has AGVs carry them
    carts_by_type: dict[str, int]  # only the types that are used
    events: int
    reoptimization_seconds: Durations
    first_plan_seconds: float
    refused: tuple[Refusal, ...]
    late: tuple[LateRequest, ...]
    late_returns: tuple[LateReturn, ...]
    given_agvs: int | None
    extra_carts: dict[str, int]  # beyond a given count
    broken_rules: tuple[str, ...]  # what `check` would say of this schedule
    proven_minimal: Proven
    gap: Gap | None  # None without bounds, and for a schedule that is late or struck by incidents
    exact_gap: float | None  # the largest relative gap that the exact method left open
    options: Options
    history_days: int | UnsetType = UNSET  # with which it looked ahead; left out if it was given no history
    agv_changes: int
    solve_failures: tuple[str, ...] = ()
    repair_seconds: Durations
    incidents: tuple[Incident, ...]
    ignored_incidents: tuple[IgnoredIncident, ...]
    abandoned: tuple[AbandonedTask, ...]
    abandoned_moves: tuple[AbandonedMove, ...] | UnsetType = UNSET  # left out if there are none
    bounds: DayBounds | None
    # Only a simulated day has the rest.
    on_time: float | UnsetType = UNSET  # the share of its tasks; a refused or unfinished one is not on time
    worst_late_seconds: int | UnsetType = UNSET
    rides: int | UnsetType = UNSET
    lift_wait_seconds: int | UnsetType = UNSET  # from calling a car to entering it, over all rides
    charges: int | UnsetType = UNSET
    lowest_battery: float | UnsetType = UNSET
    flat: tuple[FlatBattery, ...] | UnsetType = UNSET
    unfinished: tuple[str, ...] | UnsetType = UNSET  # accepted requests for which no AGV or cart was left

    @property
    def simulated(self) -> bool:
        return self.on_time is not UNSET

    @property
    def peak(self) -> DayPeak | None:
        return self.bounds.peak if self.bounds else None

    @property
    def misses_no_window(self) -> bool:
        """A schedule that breaks a rule does not count as on time."""
        return not (self.late or self.late_returns or self.broken_rules or self.unfinished)

    @property
    def all_well(self) -> bool:
        return self.misses_no_window and not (self.refused or self.extra_carts or self.flat)
