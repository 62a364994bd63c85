"""A purchase is replayed as a given fleet, carts included, on each day that it is to serve, and raised until it holds.

A search that is told its fleet makes other choices than one that is not, so having enough does not yet prove it.
"""

from collections.abc import Mapping
from dataclasses import replace

from wardflow.results.day import DayResult
from wardflow.results.summary import Summary
from wardflow.sizing.day_job import DayJob, replay
from wardflow.sizing.needs import SizedDays
from wardflow.sizing.overnight import JoinedDays
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.purchase import Fleet, purchase, recommend
from wardflow.sizing.results import ScenarioResult
from wardflow.sizing.scenarios import Scenario

MOST_RAISES = 10


def confirmed_purchase(scenario: Scenario, days: SizedDays, level: float, pool: ProcessPool) -> ScenarioResult:
    site, needs = next(iter(days.jobs.values())).site, dict(days.needs)
    for raises in range(MOST_RAISES + 1):
        fleet = purchase([need.fleet for need in needs.values()], level, site)
        # No fleet mends a day that was late with as many AGVs as it liked.
        names = [name for name, need in needs.items() if fleet.serves(need.fleet) and need.summary.misses_no_window]
        hardest = [name for name in names if needs[name].fleet.agvs == fleet.agvs]
        replays, failed = _try(fleet, hardest, days, pool, joined=False)
        if not failed or raises == MOST_RAISES:
            replays, failed = _try(fleet, names, days, pool, joined=True)
        if not failed or raises == MOST_RAISES:
            break
        steps = [
            StudyStep(name, replay, job.without_given_fleet().with_agvs(fleet.agvs)) for name, job in failed.items()
        ]
        for name, open_carts in zip(failed, pool.run(steps, lambda _, done: done.summary), strict=True):
            needs[name] = replace(needs[name], raised=needs[name].fleet | _more_than(fleet, open_carts))
    held = {name: result.summary for name, result in replays.items() if name not in failed}
    bought = replace(recommend([need.fleet for need in needs.values()], level, site), days_served=len(held))
    return ScenarioResult(scenario, tuple(needs.values()), bought, site, held)


def failed_overnight(
    fleet: Fleet, jobs: Mapping[str, DayJob], days: JoinedDays, pool: ProcessPool
) -> dict[str, DayJob]:
    """Of days that are on time alone, those that are not with what earlier days still hold. The jobs give `fleet`."""
    doubtful = {name: days.job(name, job) for name, job in jobs.items() if not fleet.serves(days.need(name))}
    replays = _replay(doubtful, pool)
    return {name: job for name, job in doubtful.items() if not _holds(fleet, replays[name].summary)}


def _try(
    fleet: Fleet, names: list[str], days: SizedDays, pool: ProcessPool, *, joined: bool
) -> tuple[dict[str, DayResult], dict[str, DayJob]]:
    """Each day's replay with the fleet; and for each day that it fails, the job that showed it."""
    jobs = {name: days.jobs[name].with_fleet(fleet) for name in names}
    replays = _replay(jobs, pool)
    failed = {name: job for name, job in jobs.items() if not _holds(fleet, replays[name].summary)}
    if joined:
        on_time = {name: job for name, job in jobs.items() if name not in failed}
        together = JoinedDays({**days.replays, **{name: replays[name] for name in on_time}}, days.order)
        failed |= failed_overnight(fleet, on_time, together, pool)
    return replays, failed


def _replay(jobs: Mapping[str, DayJob], pool: ProcessPool) -> dict[str, DayResult]:
    steps, listed = [StudyStep(name, replay, job) for name, job in jobs.items()], list(jobs.values())
    return dict(zip(jobs, pool.run(steps, lambda index, done: listed[index].result(done)), strict=True))


def _holds(fleet: Fleet, summary: Summary) -> bool:
    return summary.misses_no_window and fleet.serves(Fleet.used_by(summary))


def _more_than(fleet: Fleet, open_carts: Summary) -> Fleet:
    """What a day that `fleet` failed needs, judged by its replay with the same AGVs and any number of carts."""
    used = Fleet.used_by(open_carts)
    if open_carts.misses_no_window and not fleet.serves(used):
        return used
    used_up = {kind: count + 1 for kind, count in used.carts.items() if count == fleet.carts.get(kind)}
    return Fleet(0, used_up) if open_carts.misses_no_window and used_up else Fleet(fleet.agvs + 1, {})
