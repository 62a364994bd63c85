"""The fold for a live site, on the wall clock of its log's entries."""

from wardflow_schemas import inbound
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.internal.plans import CartPlan, Routes, SolveFailed
from wardflow_schemas.internal.replays import ReplayStarted, ReplayStep
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.status import RequestDelivered, RequestProgressed
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.dispatch import departures
from wardflow_services.fixer.inputs.reports import refuse_report, take_report
from wardflow_services.fixer.inputs.requests import admit, refuse
from wardflow_services.fixer.inputs.site_updates import configure
from wardflow_services.fixer.model.context import Desk, digest
from wardflow_services.fixer.planning import solve_cycle
from wardflow_services.fixer.view import publish_view
from wardflow_services.formats.fhir.progress import fhir_progress
from wardflow_services.messaging.records import record_of

SETTINGS_PATIENCE_SECONDS = 30  # services start in any order, so a request may come just before its site
MAX_EARLY_ENTRIES = 1_000
VIEW_SECONDS = 1  # between views, after an answer or a plan
PROGRESS_VIEW_SECONDS = 3  # and after work that merely goes as planned
FORGET_EVERY_SECONDS = 3_600


def apply(desk: Desk, entry: Entry) -> None:
    state = desk.state
    state.now = int(state.wall)
    if state.settings is None:
        _before_settings(desk, entry)
    else:
        departures.catch_up(desk)
        _take(desk, entry)
    if state.settings is not None:
        _forget(desk)
        solve_cycle.ask_if_wanted(desk)
        _show(desk)
    desk.effects.records[:0] = [
        record_of(Topic.DISPATCHES if isinstance(notice, Dispatch) else Topic.STATUS, desk.key, notice)
        for notice in desk.effects.notices
    ]
    desk.effects.records += fhir_progress(desk)


def next_due(desk: Desk) -> float | None:
    state = desk.state
    if state.settings is None:
        return state.early[0].at + SETTINGS_PATIENCE_SECONDS if state.early else None
    times = [
        departures.next_departure(desk),
        departures.next_end(desk),
        solve_cycle.next_deadline(desk),
        state.view_due,
    ]
    oldest = (next(iter(state.ended_ids.values()), None), next(iter(state.reports.values()), None))
    times += [kept.until + FORGET_EVERY_SECONDS for kept in oldest if kept is not None]
    return min((time for time in times if time is not None), default=None)


def _take(desk: Desk, entry: Entry) -> None:
    match body := entry.body:
        case Tick():
            solve_cycle.stop_waiting_if_late(desk)
            departures.dispatch_before(desk, desk.state.now + 1)
        case inbound.SiteConfigured():
            configure(desk, body, entry.at)
        case inbound.TransportRequested():
            admit(desk, body, entry.at)
        case inbound.Unusable():
            refuse(desk, body.request, body.reason, entry.source)
        case Routes() | CartPlan() | SolveFailed():
            solve_cycle.receive(desk, body)
        case ReplayStarted() | ReplayStep():
            pass
        case _:
            take_report(desk, body, entry.at)


def _before_settings(desk: Desk, entry: Entry) -> None:
    state = desk.state
    if isinstance(entry.body, inbound.SiteConfigured | inbound.Unusable):
        _take(desk, entry)
    elif isinstance(entry.body, inbound.SiteMessage):
        state.early.append(entry)
    if state.settings is not None:
        for early in state.early:
            _take(desk, early)
        state.early = []
    while state.early and (len(state.early) > MAX_EARLY_ENTRIES or (next_due(desk) or 0) <= state.wall):
        body, reason = state.early.pop(0).body, f"the site {desk.key!r} is not configured"
        if isinstance(body, inbound.TransportRequested):
            refuse(desk, body.request, reason, digest(body))
        elif isinstance(body, inbound.FloorReport):
            refuse_report(desk, body, reason)


def _forget(desk: Desk) -> None:
    for kept in (desk.state.ended_ids, desk.state.reports):
        while kept and kept[oldest := next(iter(kept))].until <= desk.state.now:
            del kept[oldest]


def _show(desk: Desk) -> None:
    state, effects = desk.state, desk.effects
    if effects.notices or effects.adopted or effects.rejected:
        routine = all(isinstance(each, Dispatch | RequestProgressed | RequestDelivered) for each in effects.notices)
        due = state.viewed_at + (PROGRESS_VIEW_SECONDS if routine and not effects.adopted else VIEW_SECONDS)
        state.view_due = min(due, state.view_due or due)
    if state.view_due is not None and state.view_due <= state.wall:
        publish_view(desk)
