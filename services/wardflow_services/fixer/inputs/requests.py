"""Accepting a request, or refusing it with a reason."""

import math
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from wardflow_schemas.inbound import RequestedTask, TransportRequested
from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.limits import MAX_SPAN_SECONDS, MAX_TASKS_IN_REQUEST
from wardflow_schemas.status import RequestAccepted, RequestRefused
from wardflow_schemas.travel import Unservable
from wardflow_services.fixer.dispatch.silence import overdue_steps
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.endings import note_ended
from wardflow_services.fixer.model.entities import Mission, Step
from wardflow_services.fixer.model.forecast import remember_order
from wardflow_services.fixer.model.site_index import InputRefused, unknown
from wardflow_services.messaging.digest import digest


class _WantedTask(NamedTuple):
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int


def admit(context: SiteContext, message: TransportRequested, arrival: float | None = None) -> None:
    state = context.state
    content = digest(
        message.cart_type,
        message.priority,
        [(t.task, t.origin, t.destination, t.earliest.timestamp(), t.latest.timestamp()) for t in message.tasks],
    )
    if (known := state.requests.get(message.request) or state.ended_ids.get(message.request)) is None:
        try:
            tasks = _checked(context, message)
        except InputRefused as refusal:
            refuse(context, message.request, str(refusal), content)
            return
        _add(context, message, content, tasks)
        remember_order(context, tasks, message.priority)
        state.want_plan(arrival)
    elif known.digest != content:
        refuse(context, message.request, "this id belongs to an accepted request with other content", content)
        return
    elif known.cancelled:
        refuse(context, message.request, "this request was cancelled; send it under a new id", content)
        return
    answer = f"{context.key}-{digest(message.request, content)}"
    context.outbox.tell(RequestAccepted(id=answer, site=context.outbox.site_id, request=message.request))


def refuse(context: SiteContext, request: str, reason: str, content: object) -> None:
    """The id follows from what is refused and why, so a repeat needs no memory to get the same answer."""
    conflict = request in context.state.requests or request in context.state.ended_ids
    answer = f"{context.key}-{digest(request, content, reason, conflict)}"
    context.outbox.tell(
        RequestRefused(id=answer, site=context.outbox.site_id, request=request, reason=reason, conflict=conflict)
    )
    note_ended(context.state, EndedRequest(id=request, outcome="refused", at=context.state.now, reason=reason))


def window(context: SiteContext, earliest: datetime, latest: datetime) -> tuple[int, int]:
    """A window in whole seconds."""
    opens, closes = earliest.timestamp(), latest.timestamp()
    today = context.state.now if context.mode.day_start is None else context.mode.day_start
    for name, time in (("earliest", opens), ("latest", closes)):
        if abs(time - today) > MAX_SPAN_SECONDS:
            side = "ahead" if time > today else "in the past"
            raise InputRefused(f"`{name}` is more than {MAX_SPAN_SECONDS // 86_400} days {side}")
    if closes < opens:
        raise InputRefused(
            f"`latest` ({context.times.spell(int(closes))}) is before `earliest` ({context.times.spell(int(opens))})"
        )
    return math.ceil(opens), max(math.floor(closes), math.ceil(opens))


def _checked(context: SiteContext, message: TransportRequested) -> list[_WantedTask]:
    limit = context.mode.max_tasks
    if not 1 <= len(message.tasks) <= MAX_TASKS_IN_REQUEST:
        raise InputRefused(f"it has {len(message.tasks):,} tasks, and a request may have 1 to {MAX_TASKS_IN_REQUEST}")
    if len(context.state.steps) + len(message.tasks) > limit:
        raise InputRefused(f"the site is at its limit of {limit:,} unfinished tasks")
    if message.cart_type not in context.index.site.carts:
        raise unknown("cart type", message.cart_type, context.index.site.carts)
    tasks = [_wanted(context, task, position) for position, task in enumerate(message.tasks, 1)]
    for first, second in pairwise(tasks):
        if second.number <= first.number:
            raise InputRefused(f"task {second.number} follows task {first.number}, but task numbers must rise")
    _check_alone(context, tasks)
    return tasks


def _wanted(context: SiteContext, task: RequestedTask, position: int) -> _WantedTask:
    number, place = position if task.task is None else task.task, context.index.place
    try:
        return _WantedTask(
            number, place(task.origin), place(task.destination), *window(context, task.earliest, task.latest)
        )
    except InputRefused as refusal:
        raise InputRefused(f"task {number}: {refusal}") from refusal


def _check_alone(context: SiteContext, tasks: list[_WantedTask]) -> None:
    state = context.state
    leaves, agvs = (state.now, ()) if state.first_rules else (context.plan_origin, _coming_free(context))
    try:
        context.index.travel.check_alone(
            tasks, leaves=leaves, closes=context.mode.closes, spell=context.times.spell, in_service=agvs
        )
    except Unservable as error:
        raise InputRefused(str(error)) from error


def _coming_free(context: SiteContext) -> Iterator[tuple[str, int]]:
    """Where and when each AGV in service does. For an overdue one that is only a guess, so it is left out."""
    state, silent = context.state, {step.agv for step in overdue_steps(context)}
    yield from (state.after_locks(agv) for agv in state.agvs.values() if agv.in_service and agv.id not in silent)


def _add(context: SiteContext, message: TransportRequested, content: str, tasks: list[_WantedTask]) -> None:
    request = Mission(message.request, message.cart_type, message.priority, content, [], accepted_at=context.state.now)
    for wanted in tasks:
        task = Step(context.state.next_serial(), request.id, *wanted, request.steps[-1] if request.steps else None)
        context.state.steps[task.id] = task
        request.steps.append(task.id)
    context.state.requests[request.id] = request
