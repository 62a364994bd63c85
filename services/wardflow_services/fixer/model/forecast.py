"""Learning from a site's orders, and the rows of its history that bear on the next hour."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wardflow_planner.lookahead.parameters import HORIZON_SECONDS, MOST_SHIFTS, REVIEW_SECONDS, SHIFT_SECONDS
from wardflow_planner.problem.model import FORECAST, Records
from wardflow_schemas.codec import Unreadable, encode, unpack
from wardflow_schemas.day import PRIORITIES, Priority
from wardflow_schemas.history import MAX_PAST_DAY_TASKS, History, PastDay, at_short_notice, within_limits
from wardflow_schemas.travel import TimedTrip
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.site_index import InputRefused, SiteIndex
from wardflow_services.fixer.model.steady_flow import note_flow

DAY_SECONDS = 86_400
MARGIN_SECONDS = MOST_SHIFTS * SHIFT_SECONDS


class Forecast(NamedTuple):
    rows: Records  # over the site's places
    days: int


def check_history(packed: bytes | None) -> None:
    try:
        days = () if packed is None else unpack(packed, History)
    except Unreadable as error:
        raise InputRefused(f"its history cannot be read: {error}") from error
    if within_limits(days) != days:
        raise InputRefused("its history has more days or tasks than a site keeps")


def remember_order(context: SiteContext, trips: Sequence[TimedTrip], priority: Priority) -> None:
    """A replay learns nothing, but one that runs for days has its history again on each that brings an order."""
    state, memory, (day, seconds) = context.state, context.state.memory, _day_and_time(context)
    if state.first_rules:
        return
    memory.turn_to(day)
    tasks = list(at_short_notice(trips, state.now, priority, context.index.travel, day_start=state.now - seconds))
    note_flow(context, tasks)
    if context.mode.day_start is None:
        memory.today += tasks
        del memory.today[MAX_PAST_DAY_TASKS:]


def may_park_ahead(context: SiteContext) -> bool:
    """A fleet that has asked for neither a history nor parking may not know the order to park."""
    return context.state.memory.given is not None or bool(context.index.site.parking)


def forecast_from(context: SiteContext, origin: int) -> Forecast:
    """The rows that some scenario may hold, timed from `origin`."""
    rows, days = _rows_from(context, origin)
    return Forecast(rows[rows["earliest"] <= HORIZON_SECONDS + MARGIN_SECONDS], days)


def schedule_review(context: SiteContext) -> None:
    """What is expected changes with the hour, so the parks are thought over even while nothing happens."""
    state = context.state
    waits = []
    if may_park_ahead(context):
        if len(releases := _rows_from(context, state.now).rows["release"]):
            waits.append(max(int(releases.min()) - HORIZON_SECONDS, REVIEW_SECONDS))
        if state.memory.today:  # which joins the history at midnight
            waits.append(DAY_SECONDS - _day_and_time(context)[1])
    state.memory.review_at = state.now + min(waits) if waits else None


def _day_and_time(context: SiteContext) -> tuple[int, int]:
    now = context.state.now
    if context.mode.day_start is not None:
        return divmod(now - context.mode.day_start, DAY_SECONDS)
    local = datetime.fromtimestamp(now, context.index.zone)
    return local.toordinal(), 3600 * local.hour + 60 * local.minute + local.second


def _rows_from(context: SiteContext, origin: int) -> Forecast:
    """All that is still to come. Live, each day begins again at its end."""
    state, memory, is_live = context.state, context.state.memory, context.mode.day_start is None
    day, seconds = _day_and_time(context)
    if is_live:
        memory.turn_to(day)
    learns = state.options.method == "fast"  # the others stay as published, unless they are given a history
    if state.options.hindsight or (memory.given is None and not (learns and memory.learnt)):
        return Forecast(np.zeros(0, FORECAST), 0)
    rows, days = _whole_history(context)
    offset = np.full(len(rows), seconds + origin - state.now + (0 if is_live else (day - memory.day) * DAY_SECONDS))
    if is_live:
        offset += (rows["release"] - offset + MARGIN_SECONDS) // DAY_SECONDS * DAY_SECONDS
    to_come = rows["release"] - offset > -MARGIN_SECONDS
    rows = rows[to_come]
    for name in ("release", "earliest", "latest"):
        rows[name] -= offset[to_come]
    return Forecast(rows, days)


def _whole_history(context: SiteContext) -> Forecast:
    """The site's own days come first, and in time replace those that it was given."""
    memory = context.state.memory
    source = context.index, memory.given, tuple(memory.learnt)
    if context.history_rows is None or context.history_rows[0] != source:
        days: list[PastDay] = [unpack(day.tasks, PastDay) for day in memory.learnt]
        kept = within_limits([*days, *(unpack(memory.given, History) if memory.given else ())])
        in_any_order = tuple(sorted(kept, key=encode))  # so that the order of the flags changes no plan
        context.history_rows = source, _table(in_any_order, context.index), len(kept)
    return Forecast(*context.history_rows[1:])


def _table(history: History, index: SiteIndex) -> Records:
    """New settings may have taken a place or a way from the site, and with it the orders that needed it."""
    place = index.places
    rows = [
        (
            day,
            place[t.origin],
            place[t.destination],
            duration,
            t.release,
            t.earliest,
            t.latest,
            PRIORITIES.index(t.priority),
        )
        for day, tasks in enumerate(history)
        for t in tasks
        if t.origin in place and t.destination in place
        if (duration := index.travel.duration(t.origin, t.destination)) is not None
    ]
    return np.array(rows, FORECAST)
