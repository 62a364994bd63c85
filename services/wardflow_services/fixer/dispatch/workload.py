"""How many AGVs the known work will keep busy, which tells a quiet time from a peak."""

from itertools import accumulate

from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import StepStage
from wardflow_services.fixer.model.state import Workload

MINUTES = 120
FRESH_SECONDS = 120


def workload(context: SiteContext) -> Workload:
    state = context.state
    if state.workload is None or state.now >= state.workload.at + FRESH_SECONDS:
        state.workload = Workload(state.now, _busy_agvs(context))
    return state.workload


def _busy_agvs(context: SiteContext) -> list[float]:
    """Each task's work, with its empty leg, is spread evenly over the time in which it can be done."""
    now, aim = context.state.now, context.index.allowances.aim
    changes, until = [0.0] * (MINUTES + 1), now + 60 * MINUTES
    for step in context.state.steps.values():
        if step.earliest >= until or not step.needs_cart or step.stage == StepStage.DONE:
            continue
        if step.stage == StepStage.DISPATCHED:
            begins, ends, work = now, step.end, max(step.end - now, 0)
        else:
            leg, duration = step.start - step.depart if step.agv else 0, context.index.duration(step)
            begins, work = max(step.earliest - leg, now), leg + duration
            ends = max(aim(step.earliest, step.latest) + duration, begins + work)
        first = (begins - now) // 60
        last = max(round((ends - now) / 60), first + 1)
        changes[first] += work / 60 / (last - first)
        changes[min(last, MINUTES)] -= work / 60 / (last - first)
    return [round(busy, 2) for busy in accumulate(changes[:MINUTES])]
