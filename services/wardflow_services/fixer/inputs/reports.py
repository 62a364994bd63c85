"""Reports from the floor. Each is checked in full before it changes anything, and is answered."""

from datetime import UTC, datetime
from typing import Any, assert_never

from wardflow_schemas import inbound
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_schemas.status import ReportAccepted, ReportRefused
from wardflow_services.fixer.dispatch.locks import reopen
from wardflow_services.fixer.dispatch.notices import name_of, send_order
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.inputs import late_reports, outages
from wardflow_services.fixer.inputs.agv_reports import take_agv_report
from wardflow_services.fixer.inputs.cancellations import cancel, take_unwanted_end
from wardflow_services.fixer.inputs.progress import Impact, take_end, take_start
from wardflow_services.fixer.inputs.requests import window
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Mission, Step, StepStage
from wardflow_services.fixer.model.site_index import InputRefused
from wardflow_services.fixer.model.state import AnsweredReport
from wardflow_services.messaging.digest import digest


def take_report(
    context: SiteContext, report: inbound.FloorReport, arrival: float | None = None, written: int | None = None
) -> None:
    """Live, a report counts from when it was `written`."""
    state, outbox, content = context.state, context.outbox, digest(report)
    if report.id is not None and (earlier := state.reports.get(report.id)) is not None:
        if earlier.digest == content:
            context.outbox.tell(ReportAccepted(id=earlier.answer, site=context.outbox.site_id, **_subject(report)))
        else:
            refuse_report(context, report, "this id belongs to an earlier report with other content")
        return
    answer_at = len(outbox.effects.notices)
    try:
        impact = _apply(context, report, written)
    except InputRefused as refusal:
        refuse_report(context, report, str(refusal))
        return
    if impact == Impact.REPLAN:
        state.want_plan(arrival)
        state.planning.changed |= not isinstance(report, inbound.TaskReport | inbound.MoveReport)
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


def _apply(context: SiteContext, report: inbound.FloorReport, written: int | None) -> Impact:
    if isinstance(report, inbound.TaskReport) and written is not None:
        task = late_reports.presumed_task(context, report.request, report.task, written)
        if task is not None:
            return _apply_late(context, report, task, written)
    sent = None if written is None else datetime.fromtimestamp(written, UTC)
    match report:
        case inbound.TaskStarted():
            return take_start(context, _next_task(context, report), report.at or sent)
        case inbound.TaskEnded():
            if not take_unwanted_end(context, report):
                return take_end(context, _next_task(context, report), report.at or sent)
        case inbound.MoveStarted() | inbound.MoveEnded() if _has_timed_out(context, report.move):
            return Impact.NONE
        case inbound.MoveStarted():
            return take_start(context, _next_move(context, report), report.at or sent)
        case inbound.MoveEnded():
            return take_end(context, _next_move(context, report), report.at or sent)
        case inbound.AgvReported():
            return take_agv_report(context, report)
        case inbound.TransportCancelled():
            cancel(context, _request(context, report.request), report.reason)
        case inbound.WindowsChanged():
            _change_windows(context, report)
        case inbound.TaskDelayed():
            _delay(context, _task(context, report.request, report.task), report.seconds)
        case inbound.TaskFailed():
            outages.break_off(context, _dispatched_task(context, report), report.place, "the task failed", written)
        case inbound.MoveFailed():
            outages.break_off(context, _dispatched_move(context, report), report.place, "the move failed", written)
        case inbound.AgvOutOfService():
            outages.take_agv_out(context, report.agv, report.place, written, keeps_cart=report.keeps_cart is True)
        case inbound.AgvBackInService():
            outages.bring_agv_back(context, report.agv, report.place)
        case inbound.CartWithdrawn():
            outages.withdraw_cart(context, report.cart)
        case inbound.CartReturned():
            outages.return_cart(context, report.cart, report.place)
        case _:
            assert_never(report)
    return Impact.REPLAN


def _apply_late(context: SiteContext, report: inbound.TaskReport, task: Step, written: int) -> Impact:
    """The clock has ended the task since the report was written."""
    if isinstance(report, inbound.TaskFailed):
        place = outages.stopping_place(context, report.place, task.destination)
        late_reports.take_up_again(context, task, written, place, "the task failed")
        return Impact.REPLAN
    if isinstance(report, inbound.TaskDelayed) and late_reports.resume(context, task, report.seconds):
        _delay(context, task, report.seconds)
        return Impact.REPLAN
    if isinstance(report, inbound.TaskEnded):
        task.order = None
    task.started |= isinstance(report, inbound.TaskStarted)
    return Impact.NONE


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


def _has_timed_out(context: SiteContext, move: str) -> bool:
    """The clock ends a charge without waiting for the fleet, whose word on it is then late but not wrong."""
    return any(move in agv.timed_out_charges for agv in context.state.agvs.values())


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
