"""Locking steps, and undoing that after an incident. Whatever a locked step waits on is locked too."""

from collections.abc import Callable, Iterator

from wardflow_services.fixer.dispatch.notices import announce_cart_move, name_of, withdraw_order
from wardflow_services.fixer.model.carts import cart_arrival, hold_after
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.endings import end_mission
from wardflow_services.fixer.model.entities import Step, StepStage
from wardflow_services.fixer.model.state import SiteState

BEFORE, AFTER = -1, +1


def neighbours(state: SiteState, step: Step, side: int) -> Iterator[Step]:
    """The steps just before or after this one, for its mission, its AGV and its cart."""
    sequences = [state.mission_of(step).steps]
    if step.agv is not None:
        sequences.append(state.agvs[step.agv].route)
    if step.cart is not None:
        sequences.append(state.carts[step.cart].route)
    for sequence in sequences:
        if 0 <= (position := sequence.index(step.id) + side) < len(sequence):
            yield state.steps[sequence[position]]


def _reach(state: SiteState, steps: list[Step], side: int, wanted: Callable[[Step], bool]) -> list[Step]:
    found = {step.id: step for step in steps if wanted(step)}
    waiting = list(found.values())
    for step in waiting:
        for other in neighbours(state, step, side):
            if other.id not in found and wanted(other):
                found[other.id] = other
                waiting.append(other)
    return waiting


def locked_from(state: SiteState, step: Step) -> list[Step]:
    """The step, if it is locked, and the locked steps that wait on it."""
    return _reach(state, [step], AFTER, lambda each: each.stage != StepStage.OPEN)


def lock(context: SiteContext, steps: list[Step]) -> bool:
    """Lock the steps with all that they wait on. If one of those has no AGV, lock nothing."""
    state = context.state
    closure = _reach(state, steps, BEFORE, lambda each: each.stage == StepStage.OPEN)
    if any(step.agv is None for step in closure):
        return False
    for step in closure:
        step.stage = StepStage.LOCKED
        state.mission_of(step).cart = step.cart
        state.revision += 1
        announce_cart_move(context, step)
    return True


def reopen(context: SiteContext, step: Step, reason: str) -> None:
    """Unlock the step and all that waits on it. They keep their places in the plan."""
    state = context.state
    reopened = locked_from(state, step)
    awaited = f"{name_of(step)} of {step.mission}" if step.is_task else name_of(step)
    for each in reopened:
        _unlock(context, each, reason if each is step else f"it waits on {awaited}: {reason}")
    for each in reopened:
        if each.id not in state.steps:
            continue
        mission = state.mission_of(each)
        if mission.cancelled:
            drop_from(context, each, reason)
        elif not mission.loaded and all(
            other.stage == StepStage.OPEN or other.cart != mission.cart for other in state.steps_of(mission)
        ):
            mission.cart = None


def _unlock(context: SiteContext, step: Step, reason: str) -> None:
    if step.stage == StepStage.OPEN:
        return
    if step.needs_cart:
        _leave_cart(context, step)
    if step.stage == StepStage.DISPATCHED:
        withdraw_order(context, step, reason)
        _leave_agv(context, step)
    step.stage, step.started, step.moved_from = StepStage.OPEN, False, None
    context.state.revision += 1


def _leave_cart(context: SiteContext, step: Step) -> None:
    """A cart that was aboard, or that staff were asked to bring, is left at the step's origin."""
    state = context.state
    cart, mission = state.cart_of(step), state.mission_of(step)
    if state.has_started(step):
        cart.place, cart.free = step.origin, state.now
        mission.loaded = mission.cart == cart.id
    elif step.moved_from is not None and cart.route[0] == step.id:
        cart.place, cart.free = step.origin, cart_arrival(context, cart.place, cart.free, step)


def _leave_agv(context: SiteContext, step: Step) -> None:
    """An AGV that is on its way goes on to the step's origin."""
    state = context.state
    agv, arrives = state.agv_of(step), state.now
    if not state.has_started(step):
        leg = context.index.leg(agv.place, step.origin)
        arrives = step.start if leg is None else min(step.start, step.depart + leg)
    agv.place, agv.free = step.origin, max(state.now, arrives)


def take_off_agv(state: SiteState, step: Step) -> None:
    if step.agv is not None:
        state.agv_of(step).route.remove(step.id)
        step.agv = None


def _unplan(state: SiteState, step: Step) -> None:
    take_off_agv(state, step)
    if step.cart is not None:
        state.cart_of(step).route.remove(step.id)
        step.cart = None


def take_off_cart(context: SiteContext, step: Step, reason: str) -> None:
    """The step and the rest of its mission are to get another cart."""
    state = context.state
    mission = state.mission_of(step)
    reopen(context, step, reason)
    mission.cart, mission.loaded = None, False
    for each in mission.steps:
        if each in state.steps and state.steps[each].stage == StepStage.OPEN:  # a cancelled request may be over now
            _unplan(state, state.steps[each])


def drop_from(context: SiteContext, step: Step, reason: str) -> None:
    """Remove the step and the rest of its mission. The locked steps of other missions stay locked."""
    state = context.state
    mission = state.mission_of(step)
    dropped, hold = state.steps_of(mission)[mission.steps.index(step.id) :], hold_after(context, step)
    for each in dropped:
        _unlock(context, each, reason)
    for each in dropped:
        _unplan(state, each)
        mission.steps.remove(each.id)
        del state.steps[each.id]
    if all(each.stage == StepStage.DONE for each in state.steps_of(mission)):
        if mission.cart is not None and (
            mission.loaded or any(mission.cart == s.cart for s in state.steps_of(mission))
        ):
            state.carts[mission.cart].free += hold  # it was used, though not to the end
        end_mission(state, mission, state.now)
