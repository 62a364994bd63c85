"""One day through the services, checked and summed up."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import msgspec

from wardflow.checker import check_outcome, check_trace, circumstances_of
from wardflow.checker.verdict import money
from wardflow.errors import InputError
from wardflow.files.requests.deadlines import explained
from wardflow.input_warnings import heard
from wardflow.results.day import DayResult
from wardflow.results.summary import DayBounds, DayPeak, Durations, Gap, PeakTask, Proven, Summary
from wardflow.terminal import Progress
from wardflow_schemas.day import DEFAULT_DATE, Incident, Outcome, Request
from wardflow_schemas.history import History
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.trace import Trace
from wardflow_services.messaging.records import Bus


def run(
    site: Site,
    requests: Sequence[Request],
    options: Options,
    *,
    bounds: bool | DayBounds = True,
    date: dt.date | None = None,
    incidents: Sequence[Incident] = (),
    bus: Bus | None = None,
    progress: Progress | None = None,
    stop_when_late: bool = False,
    simulated: bool = False,
    most_late: int | None = None,
    history: History | None = None,
) -> DayResult:
    """Replay the day, or plan it with `options.hindsight`. `bounds` may be ones that are already worked out.

    A `simulated` day takes place in the site's real building, with a given fleet. It raises `RanLate` once more than
    `most_late` tasks are late, if that is given.
    """
    from wardflow_services.building.client import simulate_day
    from wardflow_services.replay import ReplayFailed, run_day

    date, requests = date or DEFAULT_DATE, tuple(requests)
    if simulated and site.given_agvs(options.agvs) is None:
        raise InputError("a simulation needs a given fleet: give --agvs (in Python, agvs), or `ids` under [agv]")
    day: dict[str, Any] = {"date": date, "incidents": tuple(incidents), "bus": bus, "progress": progress}
    day["history"] = history
    trace = None
    try:
        if simulated:
            outcome, trace = simulate_day(site, requests, options, most_late=most_late, **day)
        else:
            outcome = run_day(site, requests, options, stop_when_late=stop_when_late, **day)
    except ReplayFailed as error:
        raise InputError(f"the day cannot be finished: {error}") from error
    summary = summarise(site, requests, options, date, outcome)
    if history is not None:
        summary = msgspec.structs.replace(summary, history_days=len(history))
    if trace is not None:
        summary = with_trace(summary, site, requests, outcome, trace)
    result = DayResult(
        site=site,
        requests=requests,
        schedule=outcome.schedule,
        moves=outcome.moves,
        summary=summary,
        warnings=heard(),
        trace=trace,
    )
    if bounds is False or (simulated and site.variation):  # with luck, a day may need less than any bound
        return result
    if bounds is True:
        bounds = day_bounds(site, result.accepted, fleet=summary.agvs if _comparable(summary) else None)
    return with_bounds(result, bounds)


def summarise(site: Site, requests: Sequence[Request], options: Options, date: dt.date, outcome: Outcome) -> Summary:
    """The checker works out the figures from the schedule itself, so a mistake of the planner cannot flatter them."""
    verdict = check_outcome(site, requests, options, outcome)
    return Summary(
        site=site.id,
        date=date,
        requests=len(requests),
        tasks=len(outcome.schedule),
        agvs=verdict.agvs,
        carts=verdict.carts,
        cart_cost=verdict.cart_cost,
        empty_travel_seconds=verdict.empty_travel_seconds,
        cost=verdict.cost,
        cart_moves=verdict.cart_moves,
        carries=verdict.carries if site.cart_reuse == "carried" else msgspec.UNSET,
        carts_by_type=verdict.carts_by_type,
        events=outcome.events,
        reoptimization_seconds=_durations(outcome.reoptimization_seconds),
        first_plan_seconds=round(outcome.first_plan_seconds, 4),
        refused=explained(outcome.refused, requests, site, date),
        late=verdict.late,
        late_returns=verdict.late_returns,
        given_agvs=site.given_agvs(options.agvs),
        extra_carts=outcome.extra_carts,
        broken_rules=verdict.broken,
        proven_minimal=Proven(),
        gap=None,
        exact_gap=outcome.gap,
        options=options,
        agv_changes=outcome.agv_changes,
        solve_failures=outcome.failures,
        repair_seconds=_durations(outcome.repair_seconds),
        incidents=outcome.incidents,
        ignored_incidents=outcome.ignored_incidents,
        abandoned=outcome.abandoned,
        abandoned_moves=outcome.abandoned_moves or msgspec.UNSET,
        bounds=None,
    )


def with_trace(summary: Summary, site: Site, requests: Sequence[Request], outcome: Outcome, trace: Trace) -> Summary:
    """A simulated day is judged by its trace. Its schedule holds real times, which the ideal rules do not allow."""
    circumstances = msgspec.structs.replace(circumstances_of(summary.options, outcome), flat=trace.flat)
    verdict = check_trace(site, requests, trace.rows, circumstances)
    return msgspec.structs.replace(
        summary,
        agvs=verdict.agvs,
        cost=money(round(summary.cost + site.agv.cost * (verdict.agvs - summary.agvs), 2)),
        broken_rules=verdict.broken,
        on_time=verdict.on_time,
        worst_late_seconds=verdict.worst_late_seconds,
        rides=verdict.rides,
        lift_wait_seconds=round(sum(wait.end - wait.start for wait in trace.waits if wait.cause == "lift")),
        charges=verdict.charges,
        lowest_battery=verdict.lowest_battery,
        flat=trace.flat,
        unfinished=verdict.unfinished,
    )


def day_bounds(site: Site, accepted: Sequence[Request], *, fleet: int | None = None) -> DayBounds:
    """`fleet` is a number of AGVs known to be enough. No bound can be higher, so the search for one stops there."""
    from wardflow_planner.bounds.lower_bounds import lower_bounds
    from wardflow_planner.problem.build import whole_day_problem

    found = lower_bounds(whole_day_problem(site, accepted), fleet=fleet)
    tasks = [PeakTask(request=request.id, task=task.number) for request in accepted for task in request.tasks]
    peak = None
    if found.peak:
        forcing = tuple(tasks[index] for index in found.peak.tasks)
        peak = DayPeak(start=int(found.peak.start), end=int(found.peak.end), tasks=forcing)
    by_type = {name: int(count) for name, count in zip(site.carts, found.carts, strict=True) if count}
    return DayBounds(agvs=int(found.agvs), cart_cost=money(float(found.cart_cost)), carts_by_type=by_type, peak=peak)


def with_bounds(result: DayResult, bounds: DayBounds) -> DayResult:
    summary, gap, proven = result.summary, None, Proven()
    if _comparable(summary):
        gap = Gap(agvs=summary.agvs - bounds.agvs, cart_cost=money(round(summary.cart_cost - bounds.cart_cost, 6)))
        proven = Proven(agvs=gap.agvs == 0, cart_cost=gap.cart_cost == 0)
    return replace(result, summary=msgspec.structs.replace(summary, bounds=bounds, gap=gap, proven_minimal=proven))


def _comparable(summary: Summary) -> bool:
    """The bounds are for an undisturbed, ideal day with no late task. No other schedule is measured against them."""
    return summary.misses_no_window and not (summary.incidents or summary.simulated)


def _durations(seconds: Sequence[float]) -> Durations:
    ordered = sorted(seconds) or [0.0]
    p95 = ordered[math.ceil(0.95 * len(ordered)) - 1]
    return Durations(mean=round(fmean(ordered), 4), p95=round(p95, 4), max=round(ordered[-1], 4))
