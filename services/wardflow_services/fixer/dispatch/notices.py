"""What the fleet and the wards are told about a task."""

from typing import Any, Literal

from wardflow_schemas.dispatches import DispatchCorrected, DispatchWithdrawn, TaskDispatched
from wardflow_schemas.status import CartMoveNeeded, RequestLate, RequestProgressed
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.fleet import agv_name, cart_name
from wardflow_services.fixer.model.state import Task


def _parties(desk: Desk, task: Task) -> dict[str, Any]:
    agv, cart = agv_name(desk, desk.agv_of(task)), cart_name(desk, desk.cart_of(task))
    return {"request": task.request, "task": task.number, "agv": agv, "cart": cart, **desk.stamp()}


def send_order(desk: Desk, task: Task) -> None:
    """Dispatch the task, or correct its dispatch."""
    fields: dict[str, Any] = _parties(desk, task) | {
        "origin": task.origin,
        "destination": task.destination,
        "depart": desk.instant(task.depart),
        "start": desk.instant(task.start),
        "end": desk.instant(task.end),
        "priority": desk.state.requests[task.request].priority,
        "late_seconds": task.late_seconds,
    }
    desk.tell(TaskDispatched(**fields) if task.order is None else DispatchCorrected(replaces=task.order, **fields))
    task.order = fields["id"]
    flag_if_late(desk, task)


def withdraw_order(desk: Desk, task: Task, reason: str) -> None:
    assert task.order is not None
    at, carrying = desk.instant(desk.state.now), desk.is_carrying(task)
    desk.tell(DispatchWithdrawn(**_parties(desk, task), replaces=task.order, at=at, carrying=carrying, reason=reason))
    report_progress(desk, task, "interrupted", desk.state.now)
    task.order = None


def report_progress(
    desk: Desk, task: Task, stage: Literal["dispatched", "started", "ended", "interrupted"], at: int
) -> None:
    parties, when = _parties(desk, task), desk.instant(at)
    desk.tell(RequestProgressed(**parties, origin=task.origin, destination=task.destination, stage=stage, at=when))


def flag_if_late(desk: Desk, task: Task) -> None:
    if task.start > task.latest and not task.flagged_late:
        task.flagged_late = True
        desk.tell(RequestLate(**desk.stamp(), request=task.request, task=task.number, seconds=task.late_seconds))


def announce_cart_move(desk: Desk, task: Task) -> None:
    """Ask staff to bring a locked task's cart, if it will be standing elsewhere."""
    if not desk.live or desk.is_carrying(task):
        return
    place, free = desk.cart_before(task)
    if place is None or place in (task.origin, task.moved_from):
        return
    task.moved_from, cart = place, cart_name(desk, desk.cart_of(task))
    desk.tell(
        CartMoveNeeded(
            **desk.stamp(),
            request=task.request,
            task=task.number,
            cart=cart,
            origin=place,
            destination=task.origin,
            after=desk.instant(free),
            by=desk.instant(task.start),
        )
    )
