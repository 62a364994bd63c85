"""Taking an AGV from the depot before it is forced, when orders steadily outrun an open fleet.

An AGV that is added only once a window would be missed finds every window used up, and the next must follow soon.
"""

from collections.abc import Sequence
from statistics import fmean

from wardflow_schemas.history import PastTask
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import StepStage
from wardflow_services.fixer.model.memory import RecentTask

# All by trial.
PERIOD_SECONDS = 240
PERIODS = 3  # in a row, so that one burst is no flow
OVERLOAD = 1.5  # the work ordered in each, against what the fleet can do: a slight excess may well end in time
LASTS_SECONDS = 1200  # how long the flow is taken to go on


def note_flow(context: SiteContext, tasks: Sequence[PastTask]) -> None:
    state, memory, duration = context.state, context.state.memory, context.index.travel.duration
    memory.recent = [each for each in memory.recent if each.at > state.now - PERIODS * PERIOD_SECONDS]
    if context.index.agv_pool.size is None and state.options.method == "fast" and not state.options.hindsight:
        memory.recent += [
            RecentTask(state.now, duration(task.origin, task.destination) or 0, task.latest - task.release)
            for task in tasks
        ]


def is_busy(context: SiteContext, fleet: int) -> bool:
    """Whether work comes as fast as so many AGVs do it, so that no idle second is won back."""
    return 0 < fleet <= _flow(context)


def is_outrun(context: SiteContext, fleet: int) -> bool:
    """Whether so many AGVs would miss a window, should the orders go on as they have."""
    state, flow = context.state, _flow(context)
    if not fleet or flow < OVERLOAD * fleet:
        return False
    notice = fmean(task.notice for task in state.memory.recent)
    due = [step for step in state.steps.values() if step.stage == StepStage.OPEN and step.latest <= state.now + notice]
    return sum(map(context.index.duration, due)) + (flow - fleet) * LASTS_SECONDS > fleet * notice


def _flow(context: SiteContext) -> float:
    """The AGVs that the work ordered in each of the last periods would keep busy, at the least."""
    state, work = context.state, [0] * PERIODS
    for task in state.memory.recent:
        if (period := (state.now - task.at) // PERIOD_SECONDS) < PERIODS:
            work[period] += task.duration
    return min(work) / PERIOD_SECONDS
