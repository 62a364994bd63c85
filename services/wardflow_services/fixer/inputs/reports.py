"""Reports from the floor. Each is checked in full before it changes anything, and is answered."""

from typing import Any, assert_never

from wardflow_schemas import inbound
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_schemas.status import ReportAccepted, ReportRefused, RequestCancelled
from wardflow_services.fixer.dispatch.locks import drop_from, reopen
from wardflow_services.fixer.dispatch.notices import name_of, send_order
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.inputs import outages
from wardflow_services.fixer.inputs.agv_reports import take_agv_report
from wardflow_services.fixer.inputs.progress import Impact, take_end, take_start
from wardflow_services.fixer.inputs.requests import window
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Mission, Step, StepStage
from wardflow_services.fixer.model.site_index import InputRefused
from wardflow_services.fixer.model.state import AnsweredReport
from wardflow_services.messaging.digest import digest


def take_report(context: SiteContext, report: inbound.FloorReport, arrival: float | None = None) -> None:
    state, outbox, content = context.state, context.outbox, digest(report)
    if report.id is not None and (earlier := state.reports.get(report.id)) is not None:
        if earlier.digest == content:
            context.outbox.tell(ReportAccepted(id=earlier.answer, site=context.outbox.site_id, **_subject(report)))
        else:
            refuse_report(context, report, "this id belongs to an earlier report with other content")
        return
    answer_at = len(outbox.effects.notices)
    try:
        impact = _apply(context, report)
    except InputRefused as refusal:
        refuse_report(context, report, str(refusal))
        return
    if impact == Impact.REPLAN:
        state.want_plan(arrival)
    if impact != Impact.NONE:
        settle(context)
    if isinstance(report, inbound.AgvReported) and report.id is None:
        return
    answer = ReportAccepted(**outbox.header(), **_subject(report))
    outbox.effects.notices.insert(answer_at, answer)
    if report.id is not None:
        state.reports[report.id] = AnsweredReport(content, state.now + REMEMBER_SECONDS, answer.id)


def refuse_report(context: SiteContext, report: inbound.FloorReport, reason: str) -> None:
    context.outbox.tell(ReportRefused(**context.outbox.header(), **_subject(report), reason=reason))


def _subject(report: inbound.FloorReport) -> dict[str, Any]:
    named = {
        name: getattr(report, name) for name in ("request", "task", "agv", "cart", "move") if hasattr(report, name)
    }
    return {"report": report.type, "reference": report.id, **named}


def _apply(context: SiteContext, report: inbound.FloorReport) -> Impact:
    match report:
        case inbound.TaskStarted():
            return take_start(context, _next_task(context, report), report.at)
        case inbound.TaskEnded():
            return take_end(context, _next_task(context, report), report.at)
        case inbound.MoveStarted():
            return take_start(context, _next_move(context, report), report.at)
        case inbound.MoveEnded():
            return take_end(context, _next_move(context, report), report.at)
        case inbound.AgvReported():
            return take_agv_report(context, report)
        case inbound.TransportCancelled():
            _cancel(context, _request(context, report.request))
        case inbound.WindowsChanged():
            _change_windows(context, report)
        case inbound.TaskDelayed():
            _delay(context, _task(context, report.request, report.task), report.seconds)
        case inbound.TaskFailed():
            outages.break_off(context, _dispatched_task(context, report), report.place, "the task failed")
        case inbound.MoveFailed():
            outages.break_off(context, _dispatched_move(context, report), report.place, "the move failed")
        case inbound.AgvOutOfService():
            outages.take_agv_out(context, report.agv, report.place)
        case inbound.AgvBackInService():
            outages.bring_agv_back(context, report.agv, report.place)
        case inbound.CartWithdrawn():
            outages.withdraw_cart(context, report.cart)
        case inbound.CartReturned():
            outages.return_cart(context, report.cart, report.place)
        case _:
            assert_never(report)
    return Impact.REPLAN


def _request(context: SiteContext, name: str) -> Mission:
    if (request := context.state.requests.get(name)) is not None:
        return request
    if (ended := context.state.ended_ids.get(name)) is None:
        raise InputRefused(f"the request {name!r} is unknown")
    raise InputRefused(f"the request {name!r} is already {'cancelled' if ended.cancelled else 'delivered'}")


def _task(context: SiteContext, name: str, number: int) -> Step:
    request = _request(context, name)
    task = next((task for task in context.state.steps_of(request) if task.number == number), None)
    if task is None:
        raise InputRefused(f"the request {name!r} {'is cancelled' if request.cancelled else f'has no task {number}'}")
    if task.stage == StepStage.DONE:
        raise InputRefused(f"task {number} has already ended, at {context.times.spell(task.end)}")
    return task


def _dispatched_task(context: SiteContext, report: inbound.TaskReport) -> Step:
    task = _task(context, report.request, report.task)
    if task.stage != StepStage.DISPATCHED:
        raise InputRefused(f"task {task.number} is not dispatched")
    return task


def _next_task(context: SiteContext, report: inbound.TaskReport) -> Step:
    return _if_next(context, _dispatched_task(context, report))


def _dispatched_move(context: SiteContext, report: inbound.MoveReport) -> Step:
    if (move := context.state.moves.get(report.move)) is None:
        raise InputRefused(f"the move {report.move!r} is unknown, or already over")
    if (step := context.state.steps[move.steps[0]]).stage != StepStage.DISPATCHED:
        raise InputRefused(f"{name_of(step)} is not dispatched")
    return step


def _next_move(context: SiteContext, report: inbound.MoveReport) -> Step:
    return _if_next(context, _dispatched_move(context, report))


def _if_next(context: SiteContext, step: Step) -> Step:
    if not context.state.is_next(step):
        raise InputRefused(f"{name_of(step)} waits on a task that has not ended; report that one first")
    return step


def _delay(context: SiteContext, task: Step, seconds: int) -> None:
    task.delay = seconds
    if task.stage == StepStage.DISPATCHED:
        planned, task.end = task.end, max(task.start + context.index.duration(task), context.state.now)
        if task.end != planned:
            send_order(context, task)


def _cancel(context: SiteContext, request: Mission) -> None:
    if request.cancelled:
        raise InputRefused(f"the request {request.id!r} is already cancelled")
    request.cancelled, tasks = True, context.state.steps_of(request)
    kept = next((position for position, task in enumerate(tasks) if task.stage < StepStage.DISPATCHED), len(tasks))
    finishing = tuple(task.number for task in tasks[:kept] if task.stage == StepStage.DISPATCHED)
    at = context.times.instant(context.state.now)
    context.outbox.tell(RequestCancelled(**context.outbox.header(), request=request.id, at=at, finishing=finishing))
    if kept < len(tasks):
        drop_from(context, tasks[kept], "the request is cancelled")


def _change_windows(context: SiteContext, report: inbound.WindowsChanged) -> None:
    changes = [
        (_task(context, report.request, new.task), window(context, new.earliest, new.latest)) for new in report.windows
    ]
    for task, new in changes:
        if task.stage == StepStage.DISPATCHED and new != (task.earliest, task.latest):
            raise InputRefused(f"task {task.number} is already dispatched")
    for task, new in changes:
        if new != (task.earliest, task.latest):
            (task.earliest, task.latest), task.flagged_late = new, False
            if not task.earliest <= task.start <= task.latest:
                reopen(context, task, "its window has changed")
