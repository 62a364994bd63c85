"""Reports from the floor. Each is checked in full before it changes anything, and each is answered."""

from datetime import datetime
from typing import Any, assert_never

from wardflow_schemas import inbound
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_schemas.status import ReportAccepted, ReportRefused, RequestCancelled
from wardflow_services.fixer.dispatch.departures import end_task
from wardflow_services.fixer.dispatch.locks import drop_from, reopen
from wardflow_services.fixer.dispatch.notices import flag_if_late, report_progress, send_order
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.inputs import outages
from wardflow_services.fixer.inputs.requests import window
from wardflow_services.fixer.model.context import Desk, digest
from wardflow_services.fixer.model.site_index import Refused
from wardflow_services.fixer.model.state import AnsweredReport, Request, Stage, Task

TOLERANCE_SECONDS = 20  # a start or end this near the plan is worth a new plan only if it makes something late


def take_report(desk: Desk, report: inbound.FloorReport, arrival: float) -> None:
    state, content = desk.state, digest(report)
    if report.id is not None and (earlier := state.reports.get(report.id)) is not None:
        if earlier.digest == content:
            desk.tell(ReportAccepted(id=earlier.answer, site=desk.site_id, **_subject(report)))
        else:
            refuse_report(desk, report, "this id belongs to an earlier report with other content")
        return
    answer_at = len(desk.effects.notices)
    try:
        if _apply(desk, report):
            desk.want_plan(arrival)
    except Refused as refusal:
        refuse_report(desk, report, str(refusal))
        return
    settle(desk)
    answer = ReportAccepted(**desk.stamp(), **_subject(report))
    desk.effects.notices.insert(answer_at, answer)
    if report.id is not None:
        state.reports[report.id] = AnsweredReport(content, state.now + REMEMBER_SECONDS, answer.id)


def refuse_report(desk: Desk, report: inbound.FloorReport, reason: str) -> None:
    desk.tell(ReportRefused(**desk.stamp(), **_subject(report), reason=reason))


def _subject(report: inbound.FloorReport) -> dict[str, Any]:
    named = {name: getattr(report, name, None) for name in ("request", "task", "agv", "cart")}
    return {"report": report.type, "reference": report.id, **named}


def _apply(desk: Desk, report: inbound.FloorReport) -> bool:
    """Returns whether the report calls for a new plan."""
    match report:
        case inbound.TaskStarted():
            return _start(desk, _next_task(desk, report), report.at)
        case inbound.TaskEnded():
            return _end(desk, _next_task(desk, report), report.at)
        case inbound.TransportCancelled():
            _cancel(desk, _request(desk, report.request))
        case inbound.WindowsChanged():
            _change_windows(desk, report)
        case inbound.TaskDelayed():
            _delay(desk, _task(desk, report.request, report.task), report.seconds)
        case inbound.TaskFailed():
            outages.break_off(desk, _dispatched_task(desk, report), report.place, "the task failed")
        case inbound.AgvOutOfService():
            outages.take_agv_out(desk, report.agv, report.place)
        case inbound.AgvBackInService():
            outages.bring_agv_back(desk, report.agv, report.place)
        case inbound.CartWithdrawn():
            outages.withdraw_cart(desk, report.cart)
        case inbound.CartReturned():
            outages.return_cart(desk, report.cart, report.place)
        case _:
            assert_never(report)
    return True


def _request(desk: Desk, name: str) -> Request:
    if (request := desk.state.requests.get(name)) is not None:
        return request
    if (ended := desk.state.ended_ids.get(name)) is None:
        raise Refused(f"the request {name!r} is unknown")
    raise Refused(f"the request {name!r} is already {'cancelled' if ended.cancelled else 'delivered'}")


def _task(desk: Desk, name: str, number: int) -> Task:
    request = _request(desk, name)
    task = next((task for task in desk.tasks_of(request) if task.number == number), None)
    if task is None:
        raise Refused(f"the request {name!r} {'is cancelled' if request.cancelled else f'has no task {number}'}")
    if task.stage == Stage.DONE:
        raise Refused(f"task {number} has already ended, at {desk.spell(task.end)}")
    return task


def _dispatched_task(desk: Desk, report: inbound.TaskReport) -> Task:
    task = _task(desk, report.request, report.task)
    if task.stage != Stage.DISPATCHED:
        raise Refused(f"task {task.number} is not dispatched")
    return task


def _next_task(desk: Desk, report: inbound.TaskReport) -> Task:
    task = _dispatched_task(desk, report)
    if not desk.is_next(task):
        raise Refused(f"task {task.number} waits on a task that has not ended; report that one first")
    return task


def _reported_time(desk: Desk, task: Task, at: datetime | None) -> int:
    """Clocks differ, so the time is kept between what is known to have come before it and now."""
    earliest = max(task.start if task.started else task.depart, desk.cart_of(task).free)
    return min(desk.state.now, desk.state.now if at is None else max(int(at.timestamp()), earliest))


def _start(desk: Desk, task: Task, at: datetime | None) -> bool:
    if task.started:
        raise Refused(f"task {task.number} has already started, at {desk.spell(task.start)}")
    planned, task.start = task.start, _reported_time(desk, task, at)
    task.started, task.end = True, max(task.start + desk.duration(task), desk.state.now)
    report_progress(desk, task, "started", task.start)
    flag_if_late(desk, task)
    return abs(task.start - planned) > TOLERANCE_SECONDS


def _end(desk: Desk, task: Task, at: datetime | None) -> bool:
    planned, task.end = task.end, _reported_time(desk, task, at)
    task.start = min(task.start, task.end)
    end_task(desk, task)
    return abs(task.end - planned) > TOLERANCE_SECONDS


def _delay(desk: Desk, task: Task, seconds: int) -> None:
    task.delay = seconds
    if task.stage == Stage.DISPATCHED:
        planned, task.end = task.end, max(task.start + desk.duration(task), desk.state.now)
        if task.end != planned:
            send_order(desk, task)


def _cancel(desk: Desk, request: Request) -> None:
    if request.cancelled:
        raise Refused(f"the request {request.id!r} is already cancelled")
    request.cancelled, tasks = True, desk.tasks_of(request)
    kept = next((position for position, task in enumerate(tasks) if task.stage < Stage.DISPATCHED), len(tasks))
    finishing = tuple(task.number for task in tasks[:kept] if task.stage == Stage.DISPATCHED)
    at = desk.instant(desk.state.now)
    desk.tell(RequestCancelled(**desk.stamp(), request=request.id, at=at, finishing=finishing))
    if kept < len(tasks):
        drop_from(desk, tasks[kept], "the request is cancelled")


def _change_windows(desk: Desk, report: inbound.WindowsChanged) -> None:
    changes = [
        (_task(desk, report.request, new.task), window(desk, new.earliest, new.latest)) for new in report.windows
    ]
    for task, new in changes:
        if task.stage == Stage.DISPATCHED and new != (task.earliest, task.latest):
            raise Refused(f"task {task.number} is already dispatched")
    for task, new in changes:
        if new != (task.earliest, task.latest):
            (task.earliest, task.latest), task.flagged_late = new, False
            if not task.earliest <= task.start <= task.latest:
                reopen(desk, task, "its window has changed")
