"""The study itself: size every day, recommend a purchase and replay it, then answer the questions around it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wardflow.errors import Fault
from wardflow.input_warnings import announce, condensed, heard
from wardflow.results.day import DayResult, DaySolution
from wardflow.simulation.run_day import with_bounds
from wardflow.sizing import doubts, trials
from wardflow.sizing.business import business_case, porter_hours
from wardflow.sizing.confirmation import confirmed_purchase, failed_overnight
from wardflow.sizing.day_job import DayJob, replay
from wardflow.sizing.floor_space import crowds
from wardflow.sizing.inputs import StudyInputs
from wardflow.sizing.needs import DayDone, SizedDays, size_days, sizing_steps
from wardflow.sizing.overnight import JoinedDays
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.purchase import Fleet
from wardflow.sizing.real_purchase import RealPurchase
from wardflow.sizing.results import Disturbance, Offer, ScenarioResult, Study
from wardflow.sizing.scenarios import Scenario
from wardflow.sizing.simulated.attempt import meets
from wardflow.sizing.simulated.buildings import as_simulated
from wardflow.sizing.staff_moves import without_staff
from wardflow_schemas.limits import MAX_AGVS, MAX_CARTS

USUAL_AIM = 0.98


def run_study(
    inputs: StudyInputs,
    what_ifs: Sequence[Scenario],
    pool: ProcessPool,
    *,
    service_level: float,
    bounds: bool,
    disturbance: Disturbance,
    day_done: DayDone,
    on_time: float | None = None,
) -> Study:
    """`day_done` gets each day as soon as it is final: with the given fleet if there is one, else its smallest.

    With an aim `on_time`, the study of the ideal building is only the start, and the purchases are then simulated.
    """
    read = heard()
    announce(map(Fault, before := list(doubts.input_doubts(inputs.site, inputs.days))))
    as_given, jobs = inputs.jobs({}), inputs.open_jobs({})
    has_given_fleet = jobs != as_given
    sized = size_days(jobs, inputs.order, pool, bounds, None if has_given_fleet else day_done)
    jobs = dict(sized.jobs)
    base = confirmed_purchase({}, sized, service_level, pool)
    vendors: list[Scenario] = [{"vendor": name} for name in inputs.settings.vendors]
    others = _size_scenarios(inputs, [*what_ifs, *vendors], service_level, pool, bounds)
    scenarios = (base, *others[: len(what_ifs)])
    given = _replay_given(as_given, sized.replays, pool, day_done) if has_given_fleet else {}
    fewer = () if on_time else trials.try_fewer(jobs, base, pool)
    study = Study(
        site=inputs.site,
        options=inputs.options,
        service_level=service_level,
        inputs=inputs.file_names,
        sampled=inputs.catalogue is not None,
        weekdays={name: day.weekday for name, day in inputs.days.items() if day.weekday is not None},
        scenarios=scenarios,
        replays=sized.replays,
        given=given,
        given_serves=_served_by_given(inputs, given, sized, pool),
        fewer_agvs=fewer,
        advice=trials.seek_advice(jobs, base, fewer, pool),
        disturbance=disturbance,
        reserve=trials.try_reserves(jobs, base, disturbance, pool),
        without_staff=without_staff(inputs, scenarios, service_level, pool, bounds),
        vendors=tuple(Offer(str(result.scenario["vendor"]), result, None) for result in others[len(what_ifs) :]),
        business=None,
        crowds=tuple(crowds(JoinedDays(sized.replays, inputs.order))),
        unsized_carts=doubts.unsized_cart_types(inputs.site, sized.replays.values()),
        steps_resumed=pool.recalled,
        on_time=on_time,
    )

    def finished(study: Study) -> Study:
        warnings = (*before, *doubts.result_doubts(study), *condensed(read))
        return replace(_with_business(study, inputs), warnings=warnings)

    if on_time and base.recommendation.fleet.agvs:
        study = _in_the_building(finished(study), inputs, on_time, pool)
    else:
        study = replace(study, on_time=None)
    announce(map(Fault, doubts.result_doubts(study)))
    return finished(study)


def aim_of(inputs: StudyInputs, asked: float | None) -> float | None:
    """The share of a day's tasks that must start on time, if the study is to size by simulation."""
    site, sheets = inputs.site, inputs.settings.vendors.values()
    charges = site.chargers and any(sheet.battery for sheet in sheets)
    return asked or (USUAL_AIM if as_simulated(site).has_building or charges else None)


def _in_the_building(ideal: Study, inputs: StudyInputs, aim: float, pool: ProcessPool) -> Study:
    def purchase(result: ScenarioResult) -> RealPurchase:
        return RealPurchase(result, inputs.open_jobs(result.scenario), aim, ideal.service_level, pool)

    def real(result: ScenarioResult) -> ScenarioResult:
        return purchase(result).result() if result.recommendation.fleet.agvs else result

    base, owns_agvs = purchase(ideal.scenarios[0]), inputs.site.given_agvs(inputs.options.agvs)
    building = base.explained(inputs.jobs({}) if owns_agvs else {})
    return replace(
        ideal,
        scenarios=(base.result(), *map(real, ideal.scenarios[1:])),
        vendors=tuple(replace(offer, result=real(offer.result)) for offer in ideal.vendors),
        given=building.given,
        given_serves=tuple(
            name for name, day in building.given.items() if meets(day.summary, aim) and not day.summary.extra_carts
        ),
        without_staff=None,
        reserve=(),
        building=building,
        ideal=ideal,
        steps_resumed=pool.recalled,
    )


def _size_scenarios(
    inputs: StudyInputs, scenarios: Sequence[Scenario], level: float, pool: ProcessPool, bounds: bool
) -> list[ScenarioResult]:
    jobs = [inputs.open_jobs(scenario) for scenario in scenarios]
    # All at once first, which keeps every core busy however few the days are. The pool remembers the results.
    pool.run([step for days in jobs for step in sizing_steps(days, bounds)], lambda _, sized: None)
    return [
        confirmed_purchase(scenario, size_days(days, inputs.order, pool, bounds), level, pool)
        for scenario, days in zip(scenarios, jobs, strict=True)
    ]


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


def _served_by_given(
    inputs: StudyInputs, given: Mapping[str, DayResult], sized: SizedDays, pool: ProcessPool
) -> tuple[str, ...]:
    if not given:
        return ()
    site = inputs.site
    agvs, carts = site.given_agvs(inputs.options.agvs), {kind: site.given_carts(kind) for kind in site.carts}
    owned = Fleet(agvs or MAX_AGVS, {kind: count or MAX_CARTS for kind, count in carts.items()})
    on_time = {
        name: job
        for name, job in inputs.jobs({}).items()
        if given[name].summary.misses_no_window
        and not given[name].summary.extra_carts
        and sized.needs[name].charging_agvs <= owned.agvs
    }
    failed = failed_overnight(owned, on_time, JoinedDays(given, inputs.order), pool)
    return tuple(name for name in on_time if name not in failed)


def _with_business(study: Study, inputs: StudyInputs) -> Study:
    if not (settings := inputs.settings.business) or not study.recommendation.fleet.agvs:
        return study
    hours = porter_hours(study.replays.values(), inputs.site_at(settings.walking_speed), settings)
    days, sheets = inputs.days_per_year, inputs.settings.vendors
    offers = tuple(
        replace(offer, business=business_case(settings, hours, days, offer.result.recommendation, sheets[offer.vendor]))
        for offer in study.vendors
    )
    return replace(study, business=business_case(settings, hours, days, study.recommendation), vendors=offers)
