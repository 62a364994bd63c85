"""What the fleet and the wards are told about a step. Only the fleet hears of a move."""

from typing import Any, Literal

from msgspec import UNSET

from wardflow_schemas.dispatches import AgvSent, DispatchCorrected, DispatchWithdrawn, MoveWithdrawn, TaskDispatched
from wardflow_schemas.status import CartMoveNeeded, RequestLate, RequestProgressed
from wardflow_services.fixer.model.carts import cart_before, replaced_cart
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step
from wardflow_services.fixer.model.fleet import agv_name, cart_name


def name_of(step: Step) -> str:
    return f"task {step.number}" if step.is_task else f"the {step.purpose} {step.mission!r}"


def _parties(context: SiteContext, step: Step) -> dict[str, Any]:
    state = context.state
    agv = agv_name(context, state.agv_of(step))
    cart = cart_name(context, state.cart_of(step)) if step.needs_cart else None
    fields: dict[str, Any] = {"agv": agv, "cart": cart, **context.outbox.header()}
    if step.is_task:
        return fields | {"request": step.mission, "task": step.number}
    return fields | {"move": step.mission, "purpose": step.purpose}


def send_order(context: SiteContext, step: Step) -> None:
    """Dispatch the step, or correct its dispatch."""
    tell, instant = context.outbox.tell, context.times.instant
    fields: dict[str, Any] = _parties(context, step) | {
        "origin": step.origin,
        "destination": step.destination,
        "depart": instant(step.depart),
        "start": instant(step.start),
        "end": instant(step.end),
    }
    if step.is_task:
        fields |= {"priority": context.state.mission_of(step).priority, "late_seconds": step.late_seconds}
        tell(TaskDispatched(**fields) if step.order is None else DispatchCorrected(replaces=step.order, **fields))
    else:
        tell(AgvSent(replaces=step.order, **fields))
    step.order, step.overdue_since, step.flagged_overdue = fields["id"], None, False
    if step.needs_cart:
        context.state.cart_of(step).cancelled_trip = None
    flag_if_late(context, step)


def withdraw_order(context: SiteContext, step: Step, reason: str) -> None:
    now, started = context.state.now, context.state.has_started(step)
    fields = _parties(context, step)
    fields |= {"replaces": step.order, "at": context.times.instant(now), "reason": reason}
    context.outbox.tell(
        DispatchWithdrawn(carrying=started, **fields) if step.is_task else MoveWithdrawn(started=started, **fields)
    )
    report_progress(context, step, "interrupted", now)
    step.order = None


def report_progress(
    context: SiteContext, step: Step, stage: Literal["dispatched", "started", "ended", "interrupted"], at: int
) -> None:
    if step.is_task:
        fields: dict[str, Any] = _parties(context, step) | {"origin": step.origin, "destination": step.destination}
        context.outbox.tell(RequestProgressed(**fields, stage=stage, at=context.times.instant(at)))


def flag_if_late(context: SiteContext, step: Step) -> None:
    if step.start > step.latest:
        flag_late(context, step, step.late_seconds)


def flag_late(context: SiteContext, step: Step, seconds: int) -> None:
    if step.is_task and not step.flagged_late:
        step.flagged_late, outbox = True, context.outbox
        outbox.tell(RequestLate(**outbox.header(), request=step.mission, task=step.number, seconds=seconds))


def announce_cart_move(context: SiteContext, step: Step) -> None:
    """Ask staff to bring a locked step's cart, if it will be standing elsewhere or must take over a load."""
    if not context.mode.staff_are_told or not step.needs_cart or context.state.has_started(step):
        return
    place, free = cart_before(context, step)
    replaces = replaced_cart(context, step)
    if replaces is not None and step.moved_from is None:
        place = place or context.index.site.depot
    elif place is None or place in (step.origin, step.moved_from):
        return
    step.moved_from, cart = place, cart_name(context, context.state.cart_of(step))
    context.outbox.tell(
        CartMoveNeeded(
            **context.outbox.header(),
            request=step.mission,
            task=step.number,
            cart=cart,
            origin=place,
            destination=step.origin,
            after=context.times.instant(free),
            by=context.times.instant(step.start),
            replaces=replaces or UNSET,
        )
    )
