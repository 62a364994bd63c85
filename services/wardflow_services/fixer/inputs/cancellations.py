"""Cancelling a request. A task whose cart has been picked up is finished, and the others are withdrawn."""

from msgspec import UNSET, UnsetType

from wardflow_schemas.inbound import TaskEnded
from wardflow_schemas.status import RequestCancelled
from wardflow_services.fixer.dispatch.locks import drop_from
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import CancelledTrip, Mission, StepStage
from wardflow_services.fixer.model.site_index import InputRefused


def cancel(context: SiteContext, request: Mission, reason: str | UnsetType = UNSET) -> None:
    state, outbox = context.state, context.outbox
    if request.cancelled:
        raise InputRefused(f"the request {request.id!r} is already cancelled")
    request.cancelled, tasks = True, state.steps_of(request)
    too_late = StepStage.DISPATCHED if state.first_rules else StepStage.DONE
    begun = [task.stage >= too_late or state.has_started(task) for task in tasks]
    kept = begun.index(False) if False in begun else len(tasks)
    finishing = tuple(task.number for task in tasks[:kept] if task.stage == StepStage.DISPATCHED)
    if kept < len(tasks):
        if (first := tasks[kept]).stage == StepStage.DISPATCHED and first.agv is not None:
            state.cart_of(first).cancelled_trip = CancelledTrip(request.id, first.number, first.agv, first.destination)
        drop_from(context, first, "the request is cancelled")
    at = context.times.instant(state.now)
    outbox.tell(RequestCancelled(**outbox.header(), request=request.id, at=at, finishing=finishing, reason=reason))


def take_unwanted_end(context: SiteContext, report: TaskEnded) -> bool:
    """The withdrawal may have crossed the pickup. If the AGV then finishes the trip, its cart is where it says."""
    state = context.state
    for cart in state.carts.values():
        if (trip := cart.cancelled_trip) is not None and (trip.request, trip.task) == (report.request, report.task):
            if trip.destination not in context.index.places:
                return False
            cart.cancelled_trip, cart.place = None, trip.destination
            cart.free = state.now + context.index.site.carts[cart.cart_type].hold_seconds
            if state.under_way(agv := state.agvs[trip.agv]) is None:
                agv.place, agv.free = trip.destination, state.now
            return True
    return False
