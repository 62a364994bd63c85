"""What each day needs: alone, then with what the days before it still hold, and with time to charge."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from wardflow.results.day import DayResult, DaySolution
from wardflow.sizing.charging import agvs_with_charging
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.day_order import DayOrder
from wardflow.sizing.overnight import JoinedDays
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.purchase import Fleet
from wardflow.sizing.results import DayNeed
from wardflow.sizing.smallest_fleet import size_day

DayDone = Callable[[str, DayResult], None]
Sized = tuple[DayNeed, DaySolution]


@dataclass(frozen=True)
class SizedDays:
    """All by the day's name."""

    jobs: Mapping[str, DayJob]
    needs: Mapping[str, DayNeed]
    replays: Mapping[str, DayResult]  # of each day alone, with its smallest fleet
    order: DayOrder


def sizing_steps(jobs: Mapping[str, DayJob], bounds: bool) -> list[StudyStep[Sized]]:
    return [StudyStep(name, size_day, job, bounds) for name, job in jobs.items()]


def size_days(
    jobs: Mapping[str, DayJob], order: DayOrder, pool: ProcessPool, bounds: bool, day_done: DayDone | None = None
) -> SizedDays:
    names, done = list(jobs), {}

    def keep(index: int, sized: Sized) -> DayNeed:
        name, (need, solved) = names[index], sized
        done[name] = jobs[name].result(solved)
        if day_done:
            day_done(name, done[name])
        return replace(need, name=name, charging_agvs=agvs_with_charging(done[name]))

    needs = dict(zip(names, pool.run(sizing_steps(jobs, bounds), keep), strict=True))
    replays = {name: done[name] for name in names}
    for name, fleet in _overnight_needs(jobs, needs, JoinedDays(replays, order), pool, bounds).items():
        needs[name] = replace(needs[name], overnight=fleet)
    return SizedDays(jobs, needs, replays, order)


def _overnight_needs(
    jobs: Mapping[str, DayJob], needs: Mapping[str, DayNeed], joined: JoinedDays, pool: ProcessPool, bounds: bool
) -> dict[str, Fleet]:
    """Only for the days that lack something. Planned with that in view, a day may do with less than it seems to."""
    unplanned = {name: fleet for name in jobs if not needs[name].alone.serves(fleet := joined.need(name))}
    steps = sizing_steps({name: joined.job(name, jobs[name]) for name in unplanned}, bounds)
    found = {}
    for (name, fleet), planned in zip(unplanned.items(), pool.run(steps, lambda _, sized: sized[0]), strict=True):
        options = [fleet, needs[name].alone | planned.alone] if planned.summary.all_well else [fleet]
        found[name] = min(options, key=lambda option: (option.agvs, option.price(jobs[name].site), option.cart_count))
    return found
