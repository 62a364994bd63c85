"""The fold for a live site, on the wall clock of its log's entries."""

from functools import partial

from msgspec.structs import replace

from wardflow_schemas import inbound
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.internal.plans import CartPlan, Routes, SolveFailed
from wardflow_schemas.internal.replays import ReplayStarted, ReplayStep
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.status import ReportAnswer, RequestDelivered, RequestProgressed
from wardflow_schemas.topics import Topic
from wardflow_services.fixer import clock
from wardflow_services.fixer.dispatch import deadlines, departures
from wardflow_services.fixer.dispatch.charging import next_charging_review
from wardflow_services.fixer.dispatch.silence import plan_around_silence
from wardflow_services.fixer.inputs.overtaking import keep_if_early, take_early_reports
from wardflow_services.fixer.inputs.reports import refuse_report, take_report
from wardflow_services.fixer.inputs.requests import admit, refuse
from wardflow_services.fixer.inputs.site_updates import configure
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.effects import Effects
from wardflow_services.fixer.model.state import SiteState
from wardflow_services.fixer.planning import solve_cycle
from wardflow_services.fixer.view import publish_view
from wardflow_services.formats.fhir.progress import FhirProgress
from wardflow_services.messaging.digest import digest
from wardflow_services.messaging.records import record_of

SETTINGS_PATIENCE_SECONDS = 30  # services start in any order, so a request may come just before its site
MAX_EARLY_ENTRIES = 1_000
VIEW_SECONDS = 1  # between views, after an answer or a plan
PROGRESS_VIEW_SECONDS = 3  # and after work that merely goes as planned
BATTERY_VIEW_SECONDS = 10  # and after an AGV's report of itself, of which thousands come a day
FORGET_EVERY_SECONDS = 3_600


def apply(context: SiteContext, entry: Entry) -> None:
    state, effects = context.state, context.outbox.effects
    for each in clock.in_turn(context, entry, _work_due):
        _apply(context, each)
    effects.records[:0] = [
        record_of(Topic.DISPATCHES if isinstance(notice, Dispatch) else Topic.STATUS, context.key, notice)
        for notice in effects.notices
    ]
    if state.settings is not None and (context.index.site.locations or context.index.site.fhir):
        effects.records += FhirProgress(context.index.site, partial(_ends_of, state)).records(effects.notices)


def _apply(context: SiteContext, entry: Entry) -> None:
    state = context.state
    clock.advance(context, entry, _work_due)
    if entry.at > state.wall:
        entry = replace(entry, at=state.wall)
    if state.settings is None:
        _before_settings(context, entry)
    else:
        departures.catch_up(context)
        _take(context, entry)
    if state.settings is not None:
        _forget(context)
        plan_around_silence(context)
        solve_cycle.ask_if_wanted(context)
        if isinstance(entry.body, Tick) and not state.first_rules:
            deadlines.warn_of_lateness(context)
        _show(context, entry)


def next_due(context: SiteContext) -> float | None:
    doubts = context.state.clock.doubted is not None or context.state.clock.held is not None
    return 0.0 if doubts else _work_due(context)


def _work_due(context: SiteContext) -> float | None:
    state = context.state
    if state.settings is None:
        return state.early[0].at + SETTINGS_PATIENCE_SECONDS if state.early else None
    times = [
        departures.next_departure(context),
        departures.next_end(context),
        next_charging_review(context),
        deadlines.next_warning(context),
        solve_cycle.next_deadline(context),
        state.view_due,
    ]
    oldest = (next(iter(state.ended_ids.values()), None), next(iter(state.reports.values()), None))
    times += [kept.until + FORGET_EVERY_SECONDS for kept in oldest if kept is not None]
    return min((time for time in times if time is not None), default=None)


def _take(context: SiteContext, entry: Entry) -> None:
    match body := entry.body:
        case Tick() if context.state.clock.doubted is not None:
            pass
        case Tick():
            solve_cycle.stop_waiting_if_late(context)
            departures.dispatch_before(context, context.state.now + 1)
        case inbound.SiteConfigured():
            configure(context, body, entry.at)
        case inbound.TransportRequested():
            admit(context, body, entry.at)
            take_early_reports(context, body.request, clock.written_at(context, entry))
        case inbound.Unusable():
            refuse(context, body.request, body.reason, entry.source)
        case Routes() | CartPlan() | SolveFailed():
            solve_cycle.receive(context, body)
        case ReplayStarted() | ReplayStep():
            pass
        case _:
            take_report(context, body, entry.at, clock.written_at(context, entry))
            if isinstance(body, inbound.TransportCancelled | inbound.WindowsChanged) and not context.state.first_rules:
                keep_if_early(context, body)


def _before_settings(context: SiteContext, entry: Entry) -> None:
    state = context.state
    if isinstance(entry.body, inbound.SiteConfigured | inbound.Unusable):
        _take(context, entry)
    elif isinstance(entry.body, inbound.SiteMessage):
        state.early.append(entry)
    if state.settings is not None:
        for early in state.early:
            _take(context, early)
        state.early = []
    while state.early and (len(state.early) > MAX_EARLY_ENTRIES or (_work_due(context) or 0) <= state.wall):
        body, reason = state.early.pop(0).body, f"the site {context.key!r} is not configured"
        if isinstance(body, inbound.TransportRequested):
            refuse(context, body.request, reason, digest(body))
        elif isinstance(body, inbound.FloorReport):
            refuse_report(context, body, reason)


def _forget(context: SiteContext) -> None:
    state = context.state
    for kept in (state.ended_ids, state.reports, state.presumed, state.overtakers):
        while kept and kept[oldest := next(iter(kept))].until <= state.now:
            del kept[oldest]


def _ends_of(state: SiteState, name: str) -> tuple[str | None, str | None]:
    if (request := state.requests.get(name)) is None:
        return None, None
    tasks = state.steps_of(request)
    return tasks[0].origin, tasks[-1].destination


def _show(context: SiteContext, entry: Entry) -> None:
    state = context.state
    if (pause := _pause_between_views(context.outbox.effects, entry)) is not None:
        due = state.viewed_at + pause
        state.view_due = min(due, state.view_due or due)
    if state.view_due is not None and state.view_due <= state.wall:
        publish_view(context)


def _pause_between_views(effects: Effects, entry: Entry) -> float | None:
    """None if the entry has changed nothing that the board shows."""
    notices = effects.notices
    if isinstance(entry.body, inbound.AgvReported) and all(isinstance(each, ReportAnswer) for each in notices):
        return BATTERY_VIEW_SECONDS
    if effects.adopted or not all(
        isinstance(each, Dispatch | RequestProgressed | RequestDelivered) for each in notices
    ):
        return VIEW_SECONDS
    return PROGRESS_VIEW_SECONDS if notices or effects.rejected else None
