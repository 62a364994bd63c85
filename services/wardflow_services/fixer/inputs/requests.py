"""Accepting a request, or refusing it with a reason."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from wardflow_schemas.inbound import RequestedTask, TransportRequested
from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.limits import MAX_LIVE_TASKS, MAX_SPAN_SECONDS, MAX_TASKS, MAX_TASKS_IN_REQUEST
from wardflow_schemas.status import RequestAccepted, RequestRefused
from wardflow_services.fixer.model.context import Desk, digest
from wardflow_services.fixer.model.site_index import Layout, Refused, unknown
from wardflow_services.fixer.model.state import Request, Task


class _Wanted(NamedTuple):
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int


def admit(desk: Desk, message: TransportRequested, arrival: float) -> None:
    state = desk.state
    content = digest(
        message.cart_type,
        message.priority,
        [(t.task, t.origin, t.destination, t.earliest.timestamp(), t.latest.timestamp()) for t in message.tasks],
    )
    if (known := state.requests.get(message.request) or state.ended_ids.get(message.request)) is None:
        try:
            _add(desk, message, content, _checked(desk, message))
        except Refused as refusal:
            refuse(desk, message.request, str(refusal), content)
            return
        desk.want_plan(arrival)
    elif known.digest != content:
        refuse(desk, message.request, "this id belongs to an accepted request with other content", content)
        return
    elif known.cancelled:
        refuse(desk, message.request, "this request was cancelled; send it under a new id", content)
        return
    answer = f"{desk.key}-{digest(message.request, content)}"
    desk.tell(RequestAccepted(id=answer, site=desk.site_id, request=message.request))


def refuse(desk: Desk, request: str, reason: str, content: object) -> None:
    """The id follows from what is refused and why, so a repeat needs no memory to get the same answer."""
    conflict = request in desk.state.requests or request in desk.state.ended_ids
    answer = f"{desk.key}-{digest(request, content, reason, conflict)}"
    desk.tell(RequestRefused(id=answer, site=desk.site_id, request=request, reason=reason, conflict=conflict))
    desk.note_ended(EndedRequest(id=request, outcome="refused", at=desk.state.now, reason=reason))


def window(desk: Desk, earliest: datetime, latest: datetime) -> tuple[int, int]:
    """A window in whole seconds."""
    opens, closes = earliest.timestamp(), latest.timestamp()
    today = desk.state.now if desk.state.replay is None else desk.state.replay.day_start
    for name, time in (("earliest", opens), ("latest", closes)):
        if abs(time - today) > MAX_SPAN_SECONDS:
            side = "ahead" if time > today else "in the past"
            raise Refused(f"`{name}` is more than {MAX_SPAN_SECONDS // 86_400} days {side}")
    if closes < opens:
        raise Refused(f"`latest` ({desk.spell(int(closes))}) is before `earliest` ({desk.spell(int(opens))})")
    return math.ceil(opens), max(math.floor(closes), math.ceil(opens))


def check_ways(layout: Layout, tasks: Sequence[Task | _Wanted]) -> None:
    """An AGV from the depot must be able to do the tasks in turn, and get back."""
    stops = [place for task in tasks for place in (task.origin, task.destination)]
    for origin, destination in pairwise([layout.site.depot, *stops, layout.site.depot]):
        layout.way(layout.place(origin), layout.place(destination))


def _checked(desk: Desk, message: TransportRequested) -> list[_Wanted]:
    limit = MAX_LIVE_TASKS if desk.live else MAX_TASKS
    if not 1 <= len(message.tasks) <= MAX_TASKS_IN_REQUEST:
        raise Refused(f"it has {len(message.tasks):,} tasks, and a request may have 1 to {MAX_TASKS_IN_REQUEST}")
    if len(desk.state.tasks) + len(message.tasks) > limit:
        raise Refused(f"the site is at its limit of {limit:,} unfinished tasks")
    if message.cart_type not in desk.layout.cart_types:
        raise unknown("cart type", message.cart_type, desk.layout.cart_types)
    tasks = [_wanted(desk, task, position) for position, task in enumerate(message.tasks, 1)]
    for first, second in pairwise(tasks):
        if second.number <= first.number:
            raise Refused(f"task {second.number} follows task {first.number}, but task numbers must rise")
    check_ways(desk.layout, tasks)
    _check_alone(desk, tasks)
    return tasks


def _wanted(desk: Desk, task: RequestedTask, position: int) -> _Wanted:
    number, place = position if task.task is None else task.task, desk.layout.place
    try:
        return _Wanted(number, place(task.origin), place(task.destination), *window(desk, task.earliest, task.latest))
    except Refused as refusal:
        raise Refused(f"task {number}: {refusal}") from refusal


def _check_alone(desk: Desk, tasks: list[_Wanted]) -> None:
    """Follow a spare AGV that leaves the depot now and does nothing else."""
    layout, site, replay = desk.layout, desk.layout.site, desk.state.replay
    place, free = site.depot, desk.state.now
    for task in tasks:
        start = max(task.earliest, free + layout.leg(place, task.origin))
        if start > task.latest:
            cause = f"an AGV that leaves the depot at {desk.spell(free)}" if task is tasks[0] else "its cart"
            raise Refused(
                f"task {task.number} must start by {desk.spell(task.latest)} (`latest`), "
                f"but {cause} cannot be at {task.origin!r} before {desk.spell(start)}"
            )
        place, free = task.destination, start + layout.handling + layout.leg(task.origin, task.destination)
    back = free + layout.leg(place, site.depot)
    if replay is not None and site.closes is not None and back > replay.day_start + site.closes:
        raise Refused(
            f"its AGV cannot be back at the depot before {desk.spell(back)}, "
            f"and the site `closes` at {desk.spell(replay.day_start + site.closes)}"
        )


def _add(desk: Desk, message: TransportRequested, content: str, tasks: list[_Wanted]) -> None:
    request = Request(message.request, message.cart_type, message.priority, content, [])
    for wanted in tasks:
        task = Task(desk.next_serial(), request.id, *wanted, request.tasks[-1] if request.tasks else None)
        desk.state.tasks[task.id] = task
        request.tasks.append(task.id)
    desk.state.requests[request.id] = request
