"""Why accepted tasks are not getting on, for the alerts."""

from collections import Counter
from typing import Literal

from wardflow_services.fixer.dispatch.departures import next_departure
from wardflow_services.fixer.dispatch.silence import overdue_steps
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step, StepStage
from wardflow_services.fixer.model.fleet import agvs_in_service, spare_carts

Obstacle = Literal["no-agv", "no-cart", "solve-failed", "no-plan", "held", "agv-overdue", "not-dispatched"]

PATIENCE_SECONDS = 10  # for a plan or a dispatch, before it counts as waiting


def waiting_tasks(context: SiteContext, now: float) -> Counter[Obstacle]:
    """`now` is the host's time, since the site's own stands still if the fixer does."""
    state, found = context.state, Counter[Obstacle]()
    in_service = {cart.cart_type for cart in state.carts.values() if cart.in_service}
    lacking = {kind for kind, left in spare_carts(context).items() if not left} - in_service
    no_agv, cause = agvs_in_service(context) == 0, _planning_obstacle(context)
    for request in state.requests.values():
        if unplanned := sum(task.agv is None for task in state.steps_of(request)):
            if no_agv or (request.cart is None and request.cart_type in lacking):
                found["no-agv" if no_agv else "no-cart"] += unplanned
            elif now >= request.accepted_at + PATIENCE_SECONDS:
                found[cause] += unplanned
    found["agv-overdue"] = len({task.id for step in overdue_steps(context) for task in _behind(context, step, now)})
    if (departure := next_departure(context)) is not None and departure < now - PATIENCE_SECONDS:
        waiting = (step for step in state.steps.values() if step.agv is not None and step.stage < StepStage.DISPATCHED)
        found["not-dispatched"] = sum(step.is_task and step.depart < now for step in waiting)
    return found


def _planning_obstacle(context: SiteContext) -> Obstacle:
    planning = context.state.planning
    if planning.failures:
        return "solve-failed"
    return "no-plan" if planning.wanted or planning.awaited is not None else "held"


def _behind(context: SiteContext, overdue: Step, now: float) -> list[Step]:
    """The tasks whose windows are open, and which are planned to follow the step with its AGV or its cart."""
    state = context.state
    queue = state.route_of(state.agv_of(overdue)) + (
        state.route_of(state.cart_of(overdue)) if overdue.needs_cart else []
    )
    return [task for task in queue if task.is_task and task is not overdue and task.earliest <= now]
