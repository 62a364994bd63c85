"""What follows when the fleet's word on a step is overdue. The longer an AGV is silent, the less is planned with it."""

from wardflow_schemas.status import AgvOverdue
from wardflow_services.fixer.dispatch.notices import flag_late
from wardflow_services.fixer.dispatch.ripple import retime, waiting_on
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step, StepStage
from wardflow_services.fixer.model.fleet import agv_name, spare_agvs

OVERDUE_SECONDS = 30  # an overdue step is expected to take this much longer, or as long again as it is overdue
MOST_OVERDUE_SECONDS = 3_600
RESCUE_MARGIN_SECONDS = 5


def awaits_start(context: SiteContext, step: Step) -> bool:
    """Some fleets report only ends, so a missing start is news only from an AGV that reported its last one."""
    return step.is_task and not step.started and context.state.agv_of(step).reports_starts


def _left_after_report(context: SiteContext, step: Step) -> int:
    """How much of the step remains when its next report is due. A start is given some grace."""
    return max(context.index.duration(step) - step.delay - OVERDUE_SECONDS, 0) if awaits_start(context, step) else 0


def _report_due(context: SiteContext, step: Step) -> int:
    return step.end - _left_after_report(context, step)


def _patience(context: SiteContext) -> int:
    """Before anyone is told that an AGV is overdue. The building's usual hold-ups are no news."""
    return OVERDUE_SECONDS + context.index.allowances.margin


def next_check(context: SiteContext, step: Step) -> int:
    """When the fleet's silence on a step that is under way next tells something."""
    if step.overdue_since is None or step.flagged_overdue:
        return _report_due(context, step) + 1
    return min(_report_due(context, step) + 1, step.overdue_since + _patience(context))


def note_silence(context: SiteContext, step: Step) -> bool:
    """Returns whether the step is now expected to end later."""
    state, outbox, was = context.state, context.outbox, step.end
    if state.first_rules:
        step.end = was if was >= state.now else state.now + OVERDUE_SECONDS
        return step.end != was
    if (due := _report_due(context, step)) < state.now:
        step.overdue_since = step.overdue_since or due
        _expect_later(context, step)
    if step.overdue_since is None:
        return False
    if awaits_start(context, step) and state.now > step.latest:
        flag_late(context, step, state.now - step.latest)
    if not step.flagged_overdue and state.now >= step.overdue_since + _patience(context):
        step.flagged_overdue = True
        outbox.tell(
            AgvOverdue(
                **outbox.header(),
                agv=agv_name(context, state.agv_of(step)),
                request=step.mission if step.is_task else None,
                task=step.number if step.is_task else None,
                move=None if step.is_task else step.mission,
                awaited="start" if awaits_start(context, step) else "end",
                due=context.times.instant(step.overdue_since),
            )
        )
    return step.end != was


def _expect_later(context: SiteContext, step: Step) -> None:
    now = context.state.now
    wait = min(max(now - (step.overdue_since or now), OVERDUE_SECONDS), MOST_OVERDUE_SECONDS)
    step.end = max(step.end, now + wait + _left_after_report(context, step))


def overdue_steps(context: SiteContext) -> list[Step]:
    steps = (context.state.under_way(agv) for agv in context.state.agvs.values())
    return [step for step in steps if step is not None and step.overdue_since is not None]


def plan_around_silence(context: SiteContext) -> None:
    """Before a plan is asked for: let no task wait for an overdue AGV past the last moment for sending another."""
    state, planning = context.state, context.state.planning
    if not context.mode.on_fleets_word or not (overdue := overdue_steps(context)):
        return
    asking = planning.wanted and planning.awaited is None
    unplanned = [step for step in state.steps.values() if step.agv is None] if asking else []
    ends = [step.end for step in overdue]
    idle_at = _idle_places(context)
    for step in overdue:
        if asking:
            _expect_later(context, step)
        queue = state.route_of(state.agv_of(step)) + (state.route_of(state.cart_of(step)) if step.needs_cart else [])
        next_look = _report_due(context, step) + 1
        calls = [t.latest + 1 for t in queue + unplanned if _is_last_call(context, t, step, next_look, idle_at)]
        step.end = max([step.end, *calls])
        if calls and context.mode.in_building:
            state.want_repair(at_once=True)
    if ends != [step.end for step in overdue]:
        retime(context, waiting_on(state, overdue))


def _idle_places(context: SiteContext) -> set[str]:
    state = context.state
    places = {agv.place for agv in state.agvs.values() if agv.in_service and state.under_way(agv) is None}
    return places if spare_agvs(context) == 0 else places | {context.index.site.depot}


def _is_last_call(context: SiteContext, task: Step, overdue: Step, next_look: int, idle_at: set[str]) -> bool:
    """Whether an idle AGV could be on time for the task if it were sent now, but no longer at the next look."""
    state = context.state
    if not task.is_task or task.stage > StepStage.LOCKED or not overdue.end <= task.latest:
        return False
    if (previous := state.previous(task)) is not None and previous.stage != StepStage.DONE:
        return False
    time_left, is_in_reach = task.latest - context.plan_origin, False
    left_at_next_look = time_left - (next_look - state.now) - RESCUE_MARGIN_SECONDS
    for place in idle_at:
        if (leg := context.index.leg(place, task.origin)) is not None:
            if leg <= left_at_next_look:  # most tasks are hours away, so the first AGV settles it
                return False
            is_in_reach |= leg <= time_left
    return is_in_reach
