"""The study itself: size every day, recommend a purchase, then try that on the few days that set it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

from wardflow.simulation.random_incidents import draw_incidents
from wardflow.simulation.run_day import DayResult, with_bounds
from wardflow.sizing.advice import Advice, advise
from wardflow.sizing.day_job import Job, Run, replay
from wardflow.sizing.process_pool import Step, Workers
from wardflow.sizing.purchase import recommend
from wardflow.sizing.results import DayNeed, Disturbance, ScenarioResult, Study, Trial
from wardflow.sizing.scenarios import Inputs, Scenario
from wardflow.sizing.smallest_fleet import SizedDay, size_day

SETTING_DAYS = 3  # of those that need just the recommended AGVs, this many get smaller fleets and advice
RESERVE_DAYS = 4

DayDone = Callable[[str, DayResult], None]


def run_study(
    inputs: Inputs,
    scenarios: Sequence[Scenario],
    workers: Workers,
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
    needs, replays = _size_days(inputs, scenarios, workers, bounds, None if has_given_fleet else day_done)
    results = tuple(
        ScenarioResult(scenario, days, recommend([day.fleet for day in days], service_level, inputs.site))
        for scenario, days in zip(scenarios, needs, strict=True)
    )
    agvs, days = results[0].recommendation.fleet.agvs, results[0].days
    given = _replay_given(as_given, replays, workers, day_done) if has_given_fleet else {}
    fewer = _try_fewer(jobs, days, agvs, workers)
    return Study(
        site=inputs.site,
        options=inputs.options,
        service_level=service_level,
        sampled=inputs.catalogue is not None,
        scenarios=results,
        replays=replays,
        given=given,
        fewer_agvs=fewer,
        advice=_seek_advice(jobs, days, fewer, agvs, workers),
        disturbance=disturbance,
        reserve=_try_reserves(jobs, days, agvs, disturbance, workers),
        steps_resumed=workers.recalled,
    )


def _size_days(
    inputs: Inputs, scenarios: Sequence[Scenario], workers: Workers, bounds: bool, day_done: DayDone | None
) -> tuple[list[tuple[DayNeed, ...]], dict[str, DayResult]]:
    """The needs by scenario and day. Only the days as given keep their schedules."""
    names = list(inputs.days)
    jobs = [job.without_given_fleet() for scenario in scenarios for job in inputs.jobs(scenario)]
    replays = {}

    def digest(index: int, sized: SizedDay) -> DayNeed:
        name, job = names[index % len(names)], jobs[index]
        if index < len(names):
            replays[name] = job.result(sized.run)
            if day_done:
                day_done(name, replays[name])
        on_demand = sum(request.release is not None for request in job.requests)
        return DayNeed(name, sized.run.summary, on_demand, sized.opened_agvs, sized.hindsight_agvs)

    needs = workers.run([Step(name, size_day, job, bounds) for name, job in zip(cycle(names), jobs)], digest)
    by_scenario = [tuple(needs[first : first + len(names)]) for first in range(0, len(needs), len(names))]
    return by_scenario, {name: replays[name] for name in names}


def _replay_given(
    jobs: Mapping[str, Job], sized: Mapping[str, DayResult], workers: Workers, day_done: DayDone
) -> dict[str, DayResult]:
    names = list(jobs)

    def digest(index: int, done: Run) -> DayResult:
        name = names[index]
        result, bounds = jobs[name].result(done), sized[name].summary.bounds
        result = with_bounds(result, bounds) if bounds else result
        day_done(name, result)
        return result

    return dict(zip(names, workers.run([Step(name, replay, job) for name, job in jobs.items()], digest), strict=True))


def _setting_days(days: Sequence[DayNeed], agvs: int) -> list[DayNeed]:
    return [day for day in days if day.summary.agvs == agvs][:SETTING_DAYS]


def _try_fewer(jobs: Mapping[str, Job], days: Sequence[DayNeed], agvs: int, workers: Workers) -> tuple[Trial, ...]:
    """The recommended AGVs, one fewer and two fewer, on the days that set them and on the hardest day."""
    hardest = max(days, key=lambda day: day.summary.agvs)
    chosen = _setting_days(days, agvs) + [hardest] * (hardest.summary.agvs > agvs)
    wanted = [(day, fleet) for fleet in range(agvs, max(agvs - 3, 0), -1) for day in chosen]
    unknown = [(day.name, fleet) for day, fleet in wanted if day.summary.given_agvs != fleet]
    steps = [Step(name, replay, jobs[name].with_agvs(fleet)) for name, fleet in unknown]
    summaries = dict(zip(unknown, workers.run(steps, lambda _, done: done.summary), strict=True))
    return tuple(Trial(day.name, fleet, summaries.get((day.name, fleet), day.summary)) for day, fleet in wanted)


def _seek_advice(
    jobs: Mapping[str, Job], days: Sequence[DayNeed], trials: Sequence[Trial], agvs: int, workers: Workers
) -> dict[str, Advice]:
    setting = {day.name for day in _setting_days(days, agvs)}
    late = {trial.day: trial.summary.late for trial in trials if trial.day in setting and trial.agvs == agvs - 1}
    steps = [Step(name, advise, jobs[name], agvs - 1, requests) for name, requests in late.items()]
    found = workers.run(steps, lambda _, advice: advice)
    return dict(zip(late, found, strict=True))


def _try_reserves(
    jobs: Mapping[str, Job], days: Sequence[DayNeed], agvs: int, disturbance: Disturbance, workers: Workers
) -> tuple[Trial, ...]:
    """Days from the hardest covered one to the lightest, each struck alike with no, one and two AGVs in reserve."""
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
            steps.append(Step(name, replay, jobs[name].with_agvs(fleet), incidents))
    return tuple(workers.run(steps, lambda index, done: Trial(*wanted[index], done.summary)))
