"""The fleet's word that a step has started or ended."""

from datetime import datetime
from enum import IntEnum

from wardflow_services.fixer.dispatch.departures import end_step
from wardflow_services.fixer.dispatch.notices import flag_if_late, name_of, report_progress
from wardflow_services.fixer.dispatch.ripple import note_early, ripple, waiting_on
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step
from wardflow_services.fixer.model.site_index import InputRefused
from wardflow_services.fixer.model.state import SiteState

TOLERANCE_SECONDS = 20  # a start or end this near the plan is worth a new plan only if it makes something late


class Impact(IntEnum):
    """What a report means for the plan."""

    NONE = 0
    RETIME = 1
    REPLAN = 2


def take_start(context: SiteContext, step: Step, at: datetime | None = None) -> Impact:
    if step.started and context.state.first_rules:
        raise InputRefused(f"{name_of(step)} has already started, at {context.times.spell(step.start)}")
    if step.started:  # a fleet repeats itself after a restart
        return Impact.NONE
    planned, step.start = step.start, _reported_time(context.state, step, at)
    step.started, step.end = True, max(step.start + context.index.duration(step), context.state.now)
    step.overdue_since, step.flagged_overdue = None, False
    context.state.agv_of(step).reports_starts |= step.is_task
    report_progress(context, step, "started", step.start)
    flag_if_late(context, step)
    return _impact(context, waiting_on(context.state, [step]), step.start - planned)


def take_end(context: SiteContext, step: Step, at: datetime | None = None) -> Impact:
    planned, step.end = step.end, _reported_time(context.state, step, at)
    step.start = min(step.start, step.end)
    if step.is_task:
        context.state.agv_of(step).reports_starts = step.started
    if step.is_task and step.started and (learnt := context.state.learnt) is not None:
        rides = context.index.rides(step.origin, step.destination)
        learnt.learn(rides, step.end - step.start - context.index.ideal_duration(step))
    waiting = waiting_on(context.state, [step])
    end_step(context, step)
    step.order = None
    impact = _impact(context, waiting, step.end - planned)
    note_early(context, planned - step.end)
    return impact


def _impact(context: SiteContext, waiting: list[Step], off_plan: int) -> Impact:
    """In a real building no report is on the plan, so each is dealt with here, and as briefly as can be."""
    if context.mode.in_building:
        ripple(context, waiting)
        return Impact.NONE
    return Impact.REPLAN if abs(off_plan) > TOLERANCE_SECONDS else Impact.RETIME


def _reported_time(state: SiteState, step: Step, at: datetime | None) -> int:
    """Clocks differ, so the time is kept between what is known to have come before it and now."""
    earliest = step.start if step.started else step.depart
    if step.needs_cart:
        earliest = max(earliest, state.cart_of(step).free)
    return state.now if at is None else min(state.now, max(int(at.timestamp()), earliest))
