"""The passing of time: steps lock, depart and end."""

from collections.abc import Iterator
from itertools import takewhile

from wardflow_schemas.status import RequestDelivered
from wardflow_services.fixer.dispatch.charging import review_charging
from wardflow_services.fixer.dispatch.locks import lock, take_off_agv
from wardflow_services.fixer.dispatch.notices import report_progress, send_order
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.dispatch.ripple import retime, waiting_on
from wardflow_services.fixer.dispatch.silence import next_check, note_silence
from wardflow_services.fixer.model.batteries import reckon_level
from wardflow_services.fixer.model.carts import cart_after, cart_arrival, cart_before, replaced_cart
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.endings import end_mission
from wardflow_services.fixer.model.entities import DISPATCHED, Agv, Step, StepStage
from wardflow_services.fixer.model.state import SiteState

GRACE_SECONDS = 5  # a dispatch that would be later than this gets new times instead
TIMED_OUT_CHARGES = 3  # that are remembered of each AGV


def _undispatched(state: SiteState, agv: Agv) -> Iterator[Step]:
    return (step for each in agv.route if (step := state.steps[each]).stage != DISPATCHED)


def _first_steps(state: SiteState) -> list[Step]:
    return [state.steps[agv.route[0]] for agv in state.agvs.values() if agv.route]


def _next_steps(context: SiteContext) -> list[Step]:
    """Each AGV's first step that may depart. On the fleet's word, that has nothing left to wait on."""
    state = context.state
    if context.mode.on_fleets_word:
        return [step for step in _first_steps(state) if step.stage != DISPATCHED and state.is_next(step)]
    return [step for agv in state.agvs.values() if (step := next(_undispatched(state, agv), None))]


def _under_way(state: SiteState) -> list[Step]:
    return [step for step in _first_steps(state) if step.stage == DISPATCHED and state.is_next(step)]


def _due_before(context: SiteContext, time: float) -> list[Step]:
    def is_due(step: Step) -> bool:
        return _locks_at(context, step) < time

    state = context.state
    if context.mode.on_fleets_word:  # an AGV gets one step at a time
        return list(filter(is_due, _next_steps(context)))
    return [step for agv in state.agvs.values() for step in takewhile(is_due, _undispatched(state, agv))]


def _awaits_report(context: SiteContext, step: Step) -> bool:
    """Whether only the fleet can end the step. A charge is over when its time is up, whatever the fleet says."""
    return context.mode.on_fleets_word and step.purpose != "charge"


def _locks_at(context: SiteContext, step: Step) -> int:
    """Staff may have to set out with the cart before the AGV does."""
    if not context.mode.staff_are_told or step.stage != StepStage.OPEN or not step.needs_cart:
        return step.depart
    place, _ = cart_before(context, step)
    if place is None and replaced_cart(context, step):
        place = context.index.site.depot
    return min(step.depart, step.start - cart_arrival(context, place, 0, step))


def next_departure(context: SiteContext) -> int | None:
    return min((_locks_at(context, step) for step in _next_steps(context)), default=None)


def next_end(context: SiteContext) -> int | None:
    steps = _under_way(context.state)
    return min((next_check(context, s) if _awaits_report(context, s) else s.end for s in steps), default=None)


def lock_before(context: SiteContext, time: float) -> list[Step]:
    """Lock what is due before `time`, and return those of the steps that depart by then, in order."""
    state = context.state
    while True:
        due = sorted(_due_before(context, time), key=lambda step: step.depart)
        stuck = [step for step in due if not _lock(context, step)]
        if not stuck:
            return [step for step in due if step.depart < time]
        # They wait on a step that has no AGV. Out of the way, they let their own AGVs get on with other work.
        for step in stuck:
            take_off_agv(state, step)
        state.want_plan()
        settle(context)


def _lock(context: SiteContext, step: Step) -> bool:
    """The first release locked a whole request at once. Now its later tasks are only pinned: see `planning.pins`."""
    state = context.state
    whole = state.first_rules and state.options.locks_requests and step.previous is None
    return (whole and lock(context, state.steps_of(state.mission_of(step)))) or lock(context, [step])


def dispatch_before(context: SiteContext, time: float) -> None:
    if context.mode.charges:
        review_charging(context, [step for step in _next_steps(context) if step.depart < time])
    for step in lock_before(context, time):
        step.stage = StepStage.DISPATCHED
        send_order(context, step)
        report_progress(context, step, "dispatched", step.depart)


def end_by(context: SiteContext, time: float) -> None:
    """End the dispatched steps whose time is up, unless that is for the fleet to say."""
    while ending := [s for s in _under_way(context.state) if s.end <= time and not _awaits_report(context, s)]:
        for step in sorted(ending, key=lambda step: step.end):
            if step.purpose == "charge":
                agv = context.state.agv_of(step)
                agv.timed_out_charges = (*agv.timed_out_charges, step.mission)[-TIMED_OUT_CHARGES:]
            end_step(context, step)


def end_step(context: SiteContext, step: Step) -> None:
    state, outbox = context.state, context.outbox
    mission, agv = state.mission_of(step), state.agv_of(step)
    report_progress(context, step, "ended", step.end)
    reckon_level(context, agv)
    step.stage = StepStage.DONE
    del agv.route[0]
    agv.place, agv.free, agv.parked = step.destination, step.end, step.purpose == "park"
    if step.needs_cart:
        cart = state.cart_of(step)
        del cart.route[0]
        cart.place, cart.free = cart_after(context, step)
        if mission.cart != cart.id:
            step.cart = None  # it was withdrawn on the way
    if step.id == mission.steps[-1]:
        if step.is_task and not mission.cancelled:
            late, at = max(each.late_seconds for each in state.steps_of(mission)), context.times.instant(step.end)
            outbox.tell(RequestDelivered(**outbox.header(), request=mission.id, at=at, late_seconds=late))
        end_mission(state, mission, step.end)


def catch_up(context: SiteContext) -> None:
    """Bring a live plan up to the clock, short of dispatching."""
    now = context.state.now
    end_by(context, now)
    overdue = [s for s in _under_way(context.state) if _awaits_report(context, s) and note_silence(context, s)]
    held_up = [step for step in _next_steps(context) if step.depart < now - GRACE_SECONDS]
    if overdue or held_up:
        retime(context, waiting_on(context.state, overdue) + held_up)
