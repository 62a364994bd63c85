"""When an AGV charges: before it would go below its reserve, and otherwise whenever the fleet can spare it.

A charge is decided when its AGV is free, and at a charger that is free, so no plan can overbook one. It is sent for
a short time and prolonged for as long as the fleet is quiet. To the search, the AGV is busy until then.
"""

import math
from collections import Counter

from wardflow_planner.problem.model import HORIZON
from wardflow_services.fixer.dispatch.moves import drop_move
from wardflow_services.fixer.dispatch.notices import send_order
from wardflow_services.fixer.dispatch.ripple import pressed_tasks, ripple, waiting_on
from wardflow_services.fixer.dispatch.spare_time import FULL, needs_charge, spare_seconds, wants_charge
from wardflow_services.fixer.model.batteries import battery_level, reckon_level
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Step, StepStage

# All by trial.
SAFE = 0.15  # above the reserve: an AGV that had to charge stays until then, and one below it has the first claim
SHORTEST_SECONDS = 240  # of a charge that is not forced; nor is one shorter than the way to it
BLOCK_SECONDS = 480  # for which a charge is sent or prolonged at a time
LEAST_PROLONGED_SECONDS = 60
NOTICE_SECONDS = 20  # before its end, a charge is prolonged or not
REVIEW_SECONDS = 90  # between two looks at a free AGV that could do with a charge
ON_CALL_SECONDS = (
    600  # for so long, an AGV that was called off its charger is not sent back by choice, nor called off again
)
HELP_SECONDS = 60  # by which it must be able to bring a late task forward, to be called off


def next_charging_review(context: SiteContext) -> int | None:
    agvs = context.state.agvs.values() if context.mode.charges else ()
    return min((agv.review_at for agv in agvs if agv.review_at is not None), default=None)


def review_charging(context: SiteContext, leaving: list[Step]) -> None:
    """Look at each AGV whose turn it is, and at those that are `leaving` for a step, the emptiest first."""
    state, keys = context.state, {step.agv for step in leaving}
    due = [agv for agv in state.agvs.values() if agv.id in keys or _is_due(context, agv)]
    for agv in sorted(due, key=lambda agv: battery_level(context, agv)):
        agv.review_at = None
        if not agv.in_service:
            continue
        step = state.under_way(agv) or next(iter(state.route_of(agv)[:1]), None)
        if step is not None and step.purpose == "charge":
            _prolong(context, agv, step)
        elif step is None or step.stage != StepStage.DISPATCHED:
            _consider(context, agv)


def _is_due(context: SiteContext, agv: Agv) -> bool:
    """One that waits for a charger need not wait out a charge that has ended early."""
    now = context.state.now
    if agv.review_at is not None and agv.review_at <= now:
        return True
    return agv.works_from > now and _free_charger(context, agv) is not None


def call_off_charger(context: SiteContext) -> None:
    """After a search: if a task is still late, free an AGV that charges by choice and could be there sooner."""
    state, index = context.state, context.index
    if not (context.mode.charges and (spare := _by_choice(context))):
        return
    late = [task for task in pressed_tasks(context) if task.late_seconds and _waits_for_its_agv(context, task)]
    for charge in (each for each in spare if state.now >= state.agv_of(each).on_call_until):
        for task in late:
            leg = index.leg(charge.origin, task.origin)
            there = math.inf if leg is None else max(state.now, charge.start) + leg
            if there <= task.start - HELP_SECONDS and there + charge.end - max(state.now, charge.start) > task.latest:
                _call_off(context, charge, "a task would be late")
                return


def _waits_for_its_agv(context: SiteContext, task: Step) -> bool:
    state = context.state
    return state.cart_of(task).route[0] == task.id or state.agv_of(task).route[0] != task.id


def _consider(context: SiteContext, agv: Agv) -> None:
    state, level = context.state, battery_level(context, agv)
    if needed := needs_charge(context, agv, level):
        _force(context, agv, level, needed)
    elif (wait := wants_charge(context, level)) is None or wait > 0:
        agv.review_at = None if wait is None else state.now + wait
    else:
        agv.review_at = state.now + REVIEW_SECONDS
        if state.now < agv.on_call_until or agv.free > state.now or not _is_its_turn(context, agv, level):
            return
        if (place := _free_charger(context, agv)) is None:
            return
        leg = context.index.leg(agv.place, place) or 0
        stay = min(spare_seconds(context, agv, level, place, state.now + leg), _seconds_to(context, level, FULL))
        if stay >= max(SHORTEST_SECONDS, leg) or stay >= _seconds_to(context, level, FULL) > 0:
            _send(context, agv, place, min(stay, max(BLOCK_SECONDS, leg)))


def _force(context: SiteContext, agv: Agv, level: float, needed: float) -> None:
    """With no charger free, a fuller AGV makes room. Failing that, this one is idle until a charge ends."""
    state = context.state
    within_reach = _chargers_for(context, agv)
    if _free_charger(context, agv) is None:
        fuller = [each for each in _by_choice(context) if each.origin in within_reach]
        if fuller and battery_level(context, state.agv_of(fuller[0])) > level + SAFE:
            _call_off(context, fuller[0], "another AGV needs the charger")
    if (place := _free_charger(context, agv)) is not None:
        _send(context, agv, place, max(_seconds_to(context, level, min(needed + SAFE, 1)), LEAST_PROLONGED_SECONDS))
        return
    soonest = min(each.end for each in _charges(context) if each.origin in within_reach)
    agv.works_from = agv.review_at = max(agv.free, soonest + 1, state.now + 1)
    _make_way(context, agv, state.route_of(agv)[:1])


def _prolong(context: SiteContext, agv: Agv, charge: Step) -> None:
    state = context.state
    if charge.stage != StepStage.DISPATCHED or charge.end - state.now > NOTICE_SECONDS or charge.start > state.now:
        agv.review_at = max(charge.end - NOTICE_SECONDS, state.now + 1)
        return
    level = battery_level(context, agv)
    more = min(spare_seconds(context, agv, level, charge.origin, charge.end), _seconds_to(context, level, FULL))
    has_charger = _taken(context)[charge.origin] <= context.index.site.chargers.get(charge.origin, 0)
    if more >= LEAST_PROLONGED_SECONDS and has_charger and _is_its_turn(context, agv, level):
        more = min(more, BLOCK_SECONDS)
        charge.stay, charge.end = charge.stay + more, charge.end + more
        agv.review_at = charge.end - NOTICE_SECONDS
        send_order(context, charge)
        _make_way(context, agv, waiting_on(state, [charge]))


def _send(context: SiteContext, agv: Agv, place: str, stay: int) -> None:
    """It goes before all else in the route, so it waits on nothing and leaves as soon as the AGV is free."""
    state = context.state
    charge = state.new_move("charge", place, place, state.now, state.now + HORIZON)
    charge.stay, charge.stage, charge.agv = stay, StepStage.LOCKED, agv.id
    state.mission_of(charge).agv = agv.id
    agv.route.insert(0, charge.id)
    agv.works_from = 0
    _make_way(context, agv, [charge])
    agv.review_at = max(charge.end - NOTICE_SECONDS, state.now + 1)


def _make_way(context: SiteContext, agv: Agv, steps: list[Step]) -> None:
    """A task that is put off for a charge may be better off with another AGV, even if it is not yet pressed."""
    first = next((step for step in context.state.route_of(agv) if step.needs_cart), None)
    was = first.start if first else 0
    ripple(context, steps)
    if first is not None and first.start > was + REVIEW_SECONDS:
        context.state.want_repair(at_once=first.start > first.latest)


def _call_off(context: SiteContext, charge: Step, reason: str) -> None:
    state = context.state
    agv = state.agv_of(charge)
    reckon_level(context, agv)
    agv.on_call_until = state.now + ON_CALL_SECONDS
    drop_move(context, state.mission_of(charge), reason)


def _charges(context: SiteContext) -> list[Step]:
    steps = (context.state.steps[move.steps[0]] for move in context.state.moves.values())
    return [step for step in steps if step.purpose == "charge" and step.agv is not None]


def _taken(context: SiteContext) -> Counter[str]:
    return Counter(each.origin for each in _charges(context))


def _by_choice(context: SiteContext) -> list[Step]:
    """The charges that their AGVs could do without, that of the fullest first."""
    state, battery = context.state, context.index.site.agv.battery
    assert battery is not None
    levels = {each: battery_level(context, state.agv_of(each)) for each in _charges(context)}
    return [
        charge
        for charge, level in sorted(levels.items(), key=lambda pair: -pair[1])
        if level > battery.reserve + SAFE and not needs_charge(context, state.agv_of(charge), level)
    ]


def _chargers_for(context: SiteContext, agv: Agv) -> list[str]:
    return [place for place in context.index.chargers if context.index.has_way(agv.place, place)]


def _free_charger(context: SiteContext, agv: Agv) -> str | None:
    """The nearest."""
    index, taken = context.index, _taken(context)
    free = [place for place in _chargers_for(context, agv) if taken[place] < index.site.chargers[place]]
    return min(free, key=lambda place: index.leg(agv.place, place) or 0, default=None)


def _is_its_turn(context: SiteContext, agv: Agv, level: float) -> bool:
    """Whether a charger is left for each AGV that is nearly at its reserve, and emptier than this one."""
    site = context.index.site
    assert site.agv.battery is not None
    away = {each.agv for each in _charges(context)} | {agv.id}
    others = (each for each in context.state.agvs.values() if each.in_service and each.id not in away)
    needy = sum(battery_level(context, each) < min(level, site.agv.battery.reserve + SAFE) for each in others)
    return len(away) + needy <= sum(site.chargers.values())


def _seconds_to(context: SiteContext, level: float, goal: float) -> int:
    battery = context.index.site.agv.battery
    assert battery is not None
    return math.ceil(max(goal - level, 0) / battery.gained(1))
