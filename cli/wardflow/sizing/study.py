"""The study itself: size every day, recommend a purchase, then try that on the few days that set it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle

from wardflow.results.day import DayResult, DaySolution
from wardflow.simulation.random_incidents import draw_incidents
from wardflow.simulation.run_day import with_bounds
from wardflow.sizing.advice import Advice, advise
from wardflow.sizing.day_job import DayJob, replay
from wardflow.sizing.inputs import StudyInputs
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.purchase import recommend
from wardflow.sizing.results import DayNeed, Disturbance, ScenarioResult, Study, Trial
from wardflow.sizing.scenarios import Scenario
from wardflow.sizing.smallest_fleet import size_day

SETTING_DAYS = 3  # of those that need just the recommended AGVs, this many get smaller fleets and advice
RESERVE_DAYS = 4

DayDone = Callable[[str, DayResult], None]


def run_study(
    inputs: StudyInputs,
    scenarios: Sequence[Scenario],
    pool: ProcessPool,
    *,
    service_level: float,
    bounds: bool,
    disturbance: Disturbance,
    day_done: DayDone,
) -> Study:
    """`day_done` gets each day as soon as it is final: with the given fleet if there is one, else its smallest."""
    as_given = dict(zip(inputs.days, inputs.jobs({}), strict=True))
    jobs = {name: job.without_given_fleet() for name, job in as_given.items()}
    has_given_fleet = jobs != as_given
    needs, replays = _size_days(inputs, scenarios, pool, bounds, None if has_given_fleet else day_done)
    results = tuple(
        ScenarioResult(scenario, days, recommend([day.fleet for day in days], service_level, inputs.site))
        for scenario, days in zip(scenarios, needs, strict=True)
    )
    agvs, days = results[0].recommendation.fleet.agvs, results[0].days
    given = _replay_given(as_given, replays, pool, day_done) if has_given_fleet else {}
    fewer = _try_fewer(jobs, days, agvs, pool)
    return Study(
        site=inputs.site,
        options=inputs.options,
        service_level=service_level,
        sampled=inputs.catalogue is not None,
        scenarios=results,
        replays=replays,
        given=given,
        fewer_agvs=fewer,
        advice=_seek_advice(jobs, days, fewer, agvs, pool),
        disturbance=disturbance,
        reserve=_try_reserves(jobs, days, agvs, disturbance, pool),
        steps_resumed=pool.recalled,
    )


def _size_days(
    inputs: StudyInputs, scenarios: Sequence[Scenario], pool: ProcessPool, bounds: bool, day_done: DayDone | None
) -> tuple[list[tuple[DayNeed, ...]], dict[str, DayResult]]:
    """The needs by scenario and day. Only the days as given keep their schedules."""
    names = list(inputs.days)
    jobs = [job.without_given_fleet() for scenario in scenarios for job in inputs.jobs(scenario)]
    replays = {}

    def keep(index: int, sized: tuple[DayNeed, DaySolution]) -> DayNeed:
        name, (need, solved) = names[index % len(names)], sized
        if index < len(names):
            replays[name] = jobs[index].result(solved)
            if day_done:
                day_done(name, replays[name])
        return replace(need, name=name)

    needs = pool.run([StudyStep(name, size_day, job, bounds) for name, job in zip(cycle(names), jobs)], keep)
    by_scenario = [tuple(needs[first : first + len(names)]) for first in range(0, len(needs), len(names))]
    return by_scenario, {name: replays[name] for name in names}


def _replay_given(
    jobs: Mapping[str, DayJob], sized: Mapping[str, DayResult], pool: ProcessPool, day_done: DayDone
) -> dict[str, DayResult]:
    names = list(jobs)

    def keep(index: int, done: DaySolution) -> DayResult:
        name = names[index]
        result, bounds = jobs[name].result(done), sized[name].summary.bounds
        result = with_bounds(result, bounds) if bounds else result
        day_done(name, result)
        return result

    return dict(zip(names, pool.run([StudyStep(name, replay, job) for name, job in jobs.items()], keep), strict=True))


def _setting_days(days: Sequence[DayNeed], agvs: int) -> list[DayNeed]:
    return [day for day in days if day.summary.agvs == agvs][:SETTING_DAYS]


def _try_fewer(jobs: Mapping[str, DayJob], days: Sequence[DayNeed], agvs: int, pool: ProcessPool) -> tuple[Trial, ...]:
    """The recommended AGVs, one fewer and two fewer, on the days that set them and on the hardest day."""
    hardest = max(days, key=lambda day: day.summary.agvs)
    chosen = _setting_days(days, agvs) + [hardest] * (hardest.summary.agvs > agvs)
    wanted = [(day, fleet) for fleet in range(agvs, max(agvs - 3, 0), -1) for day in chosen]
    unknown = [(day.name, fleet) for day, fleet in wanted if day.summary.given_agvs != fleet]
    steps = [StudyStep(name, replay, jobs[name].with_agvs(fleet)) for name, fleet in unknown]
    summaries = dict(zip(unknown, pool.run(steps, lambda _, done: done.summary), strict=True))
    return tuple(Trial(day.name, fleet, summaries.get((day.name, fleet), day.summary)) for day, fleet in wanted)


def _seek_advice(
    jobs: Mapping[str, DayJob], days: Sequence[DayNeed], trials: Sequence[Trial], agvs: int, pool: ProcessPool
) -> dict[str, Advice]:
    setting = {day.name for day in _setting_days(days, agvs)}
    late = {trial.day: trial.summary.late for trial in trials if trial.day in setting and trial.agvs == agvs - 1}
    steps = [StudyStep(name, advise, jobs[name], agvs - 1, requests) for name, requests in late.items()]
    found = pool.run(steps, lambda _, advice: advice)
    return dict(zip(late, found, strict=True))


def _try_reserves(
    jobs: Mapping[str, DayJob], days: Sequence[DayNeed], agvs: int, disturbance: Disturbance, pool: ProcessPool
) -> tuple[Trial, ...]:
    """Replay a few of the days that `agvs` serve, hard and light, with incidents and 0, 1 and 2 AGVs in reserve."""
    if disturbance == Disturbance() or not agvs:
        return ()
    covered = sorted((day for day in days if day.summary.agvs <= agvs), key=lambda day: -day.summary.agvs)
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
