"""In a real building every report is a little off the plan. Only what waits on its step is timed again, and a search
is asked for only once the delays matter.
"""

from collections.abc import Iterable
from heapq import heappop, heappush

from wardflow_services.fixer.dispatch.locks import AFTER, neighbours
from wardflow_services.fixer.dispatch.retiming import release_late, settle, time_step
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import FleetUnit, Step, StepStage
from wardflow_services.fixer.model.state import REPAIR_PAUSE_SECONDS, SiteState

# All by trial.
NEAR_SECONDS = 1_800  # a delay further ahead will have changed again before it counts
FAR_SECONDS = 3_600  # nor is it passed on from here, if each step waits for the fleet's word anyway
SLIPPAGE_SECONDS = 30  # by which tasks have together moved past their aims, before a search is worth its time
EARLY_SECONDS = 60  # an AGV that is free this much sooner may take over a task that is pressed


def waiting_on(state: SiteState, steps: Iterable[Step]) -> list[Step]:
    return [after for step in steps for after in neighbours(state, step, AFTER)]


def retime(context: SiteContext, steps: Iterable[Step]) -> None:
    """Only these steps' times are out of date."""
    if context.mode.in_building:
        ripple(context, steps)
    else:
        settle(context)


def ripple(context: SiteContext, steps: Iterable[Step]) -> None:
    """Time the steps again, and whatever waits on one that moves."""
    state, aim = context.state, context.index.allowances.aim
    near, far = state.now + NEAR_SECONDS, state.now + FAR_SECONDS
    waiting: list[tuple[int, int]] = []
    queued: set[int] = set()

    def queue(others: Iterable[Step]) -> None:
        for other in others:
            if other.id not in queued and (other.cart is not None or other.agv is not None):
                queued.add(other.id)
                heappush(waiting, (other.start, other.id))  # the old times give an order in which few are timed twice

    queue(steps)
    slippage, late = state.planning.slippage, []
    while waiting:
        step = state.steps[heappop(waiting)[1]]
        queued.remove(step.id)
        start, end = step.start, step.end
        time_step(
            context,
            step,
            _before(state, step, state.agvs.get(step.agv or 0)),
            _before(state, step, state.carts.get(step.cart or 0)),
        )
        if step.end == end:
            continue
        if step.is_task and min(start, step.start) < near:
            due = aim(step.earliest, step.latest)
            slippage += max(step.start, due) - max(start, due)
        is_pressing = step.stage != StepStage.OPEN or step.latest < state.now + REPAIR_PAUSE_SECONDS * 2
        if is_pressing and step.start > max(start, step.latest) and step.agv is not None:
            late.append(step)
        if min(start, step.start) < far or not context.mode.on_fleets_word:
            queue(neighbours(state, step, AFTER))
    state.planning.slippage = max(slippage, 0)
    state.revision += 1
    if slippage >= SLIPPAGE_SECONDS:
        state.want_repair()
    if release_late(context, late) or _has_parks(context):
        settle(context)


def note_early(context: SiteContext, seconds: int) -> None:
    """An AGV has come free so much sooner than planned."""
    if context.mode.in_building and seconds >= EARLY_SECONDS and pressed_tasks(context):
        context.state.want_repair()


def pressed_tasks(context: SiteContext, within: int = NEAR_SECONDS) -> list[Step]:
    """The open tasks that are due soon, and are planned past their aims."""
    state, aim, found = context.state, context.index.allowances.aim, []
    for agv in state.agvs.values():
        for each in agv.route:
            if (step := state.steps[each]).start > state.now + FAR_SECONDS:
                break
            if step.stage == StepStage.OPEN and step.is_task:
                due = aim(step.earliest, step.latest)
                found += [step] if due < min(step.start, state.now + within) else []
    return found


def _before(state: SiteState, step: Step, unit: FleetUnit | None) -> Step | None:
    return state.steps[unit.route[position - 1]] if unit and (position := unit.route.index(step.id)) else None


def _has_parks(context: SiteContext) -> bool:
    """Parks follow from all the routes together, so they are placed anew as a whole."""
    state = context.state
    return bool(context.index.site.parking) or any(
        state.steps[move.steps[0]].is_derived for move in state.moves.values()
    )
