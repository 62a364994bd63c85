"""Other fleets on the days that matter: smaller ones, the same with wider windows, and larger ones under incidents."""

from collections.abc import Mapping, Sequence

from wardflow.simulation.random_incidents import draw_incidents
from wardflow.sizing.advice import Advice, advise, advise_after, standing_minutes
from wardflow.sizing.day_job import DayJob, replay
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.results import DayNeed, Disturbance, ScenarioResult, Trial

SETTING_DAYS = 3  # of those that need just the recommended AGVs, this many get smaller fleets
RESERVE_DAYS = 4


def try_fewer(jobs: Mapping[str, DayJob], base: ScenarioResult, pool: ProcessPool) -> tuple[Trial, ...]:
    """The recommended AGVs, one fewer and two fewer, on the days that set them and on the hardest day.

    A replay knows neither the night before nor batteries, so it is not asked about days on which those decide.
    """
    agvs = base.recommendation.fleet.agvs
    hardest = max(base.days, key=lambda day: day.summary.agvs)
    chosen = _setting_days(base.days, agvs)[:SETTING_DAYS] + [hardest] * (hardest.summary.agvs > agvs)
    wanted = [(day.name, fleet) for fleet in range(agvs, max(agvs - 3, 0), -1) for day in chosen]
    known = {(day.name, day.summary.given_agvs): day.summary for day in chosen}
    known |= {(name, agvs): summary for name, summary in base.confirmed.items()}
    unknown = [trial for trial in wanted if trial not in known]
    steps = [StudyStep(name, replay, jobs[name].with_agvs(fleet)) for name, fleet in unknown]
    known.update(zip(unknown, pool.run(steps, lambda _, done: done.summary), strict=True))
    return tuple(Trial(name, fleet, known[name, fleet]) for name, fleet in wanted)


def seek_advice(
    jobs: Mapping[str, DayJob], base: ScenarioResult, trials: Sequence[Trial], pool: ProcessPool
) -> dict[str, Advice]:
    """For the days that were tried with one AGV fewer; and if any is helped, for all others that need that AGV."""
    agvs = base.recommendation.fleet.agvs
    setting = [day.name for day in _setting_days(base.days, agvs)]
    late = {trial.day: trial.summary.late for trial in trials if trial.day in setting and trial.agvs == agvs - 1}
    steps = [StudyStep(name, advise, jobs[name], agvs - 1, requests) for name, requests in late.items()]
    found = dict(zip(late, pool.run(steps, lambda _, advice: advice), strict=True))
    if standing := standing_minutes(found):
        others = [name for name in setting if name not in found]
        steps = [StudyStep(name, advise_after, jobs[name], agvs - 1, standing) for name in others]
        found.update(zip(others, pool.run(steps, lambda _, advice: advice), strict=True))
    return found


def try_reserves(
    jobs: Mapping[str, DayJob], base: ScenarioResult, disturbance: Disturbance, pool: ProcessPool
) -> tuple[Trial, ...]:
    """Replay a few of the days that the AGVs serve, hard and light, with incidents and 0, 1 and 2 AGVs in reserve."""
    agvs = base.recommendation.fleet.agvs
    if disturbance == Disturbance() or not agvs:
        return ()
    covered = sorted((day for day in base.days if day.fleet.agvs <= agvs), key=lambda day: -day.fleet.agvs)
    count = min(RESERVE_DAYS, len(covered))
    wanted, steps = [], []
    for position in range(count):
        name = covered[position * len(covered) // count].name
        incidents = draw_incidents(
            jobs[name].requests,
            seed=jobs[name].options.seed + position,
            delayed_share=disturbance.delays,
            breakdowns=disturbance.breakdowns,
        )
        for fleet in range(agvs, agvs + 3):
            wanted.append((name, fleet))
            steps.append(StudyStep(name, replay, jobs[name].with_agvs(fleet), incidents))
    return tuple(pool.run(steps, lambda index, done: Trial(*wanted[index], done.summary)))


def _setting_days(days: Sequence[DayNeed], agvs: int) -> list[DayNeed]:
    """Those whose own work needs just the recommended AGVs."""
    return [day for day in days if day.summary.agvs == day.fleet.agvs == agvs > day.charging_agvs]
