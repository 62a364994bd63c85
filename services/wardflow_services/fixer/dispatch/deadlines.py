"""Telling a ward by its deadline that a task will be late, also when no plan says so, as when no AGV is in service."""

from collections.abc import Iterator

from wardflow_services.fixer.dispatch.notices import flag_late
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step, StepStage
from wardflow_services.fixer.model.fleet import agvs_in_service


def _warnings(context: SiteContext) -> Iterator[tuple[int, Step]]:
    """The tasks that are late or have no plan, each with the last second in which a plan could still save it."""
    doubtful = [
        step
        for step in context.state.steps.values()
        if (step.agv is None or step.start > step.latest) and not step.flagged_late
    ]
    from_depot = bool(doubtful) and agvs_in_service(context) == 0
    for step in doubtful:
        if step.is_task and step.stage < StepStage.DISPATCHED:
            leg = context.index.travel.leg(context.index.site.depot, step.origin) if from_depot else 0
            yield step.latest - max(leg or 0, 1), step


def next_warning(context: SiteContext) -> int | None:
    return min((time for time, _ in _warnings(context)), default=None)


def warn_of_lateness(context: SiteContext) -> None:
    now = context.state.now
    for time, task in list(_warnings(context)):
        if time <= now:
            flag_late(context, task, max(now - time, task.late_seconds if task.agv is not None else 1))
