"""The fold for a replay: the clock moves only with a step, and waits for each plan.

A simulated day is a replay whose fleet reports. Its clock stops wherever a live site's would tick.
"""

import math

from msgspec.structs import replace

from wardflow_schemas.codec import Unreadable, unpack
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.inbound import TransportRequested, Unusable
from wardflow_schemas.internal.plans import CartPlan, SolveFailed
from wardflow_schemas.internal.replays import ReplayAnswer, ReplayStarted, ReplayStep
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.site import Site
from wardflow_schemas.status import (
    CartCountExceeded,
    PlanningFailed,
    ReportAnswer,
    RequestAccepted,
    RequestCancelled,
    RequestDelivered,
    RequestProgressed,
    RequestRefused,
    Status,
)
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.dispatch import departures
from wardflow_services.fixer.dispatch.charging import next_charging_review
from wardflow_services.fixer.dispatch.silence import plan_around_silence
from wardflow_services.fixer.inputs.reports import take_report
from wardflow_services.fixer.inputs.requests import admit, refuse
from wardflow_services.fixer.live import VIEW_SECONDS
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.forecast import check_history, schedule_review
from wardflow_services.fixer.model.site_index import InputRefused, SiteIndex
from wardflow_services.fixer.model.state import ReplayProgress
from wardflow_services.fixer.planning import solve_cycle
from wardflow_services.fixer.planning.repairs import next_repair
from wardflow_services.fixer.view import publish_view
from wardflow_services.messaging.records import Record, record_of

ATTEMPTS = 3
NOTICES_IN_A_PART = 250
ABANDONED_AFTER_SECONDS = 2 * 86_400  # longer than any budget
SHOWN_FOR_SECONDS = 3_600  # on the board, after the end


def apply(context: SiteContext, entry: Entry) -> None:
    state, replay, body = context.state, context.state.replay, entry.body
    if replay is None:
        if isinstance(body, ReplayStarted):
            _start(context, body)
    elif isinstance(body, Tick):
        if entry.at >= next_due(context, replay):
            replay.expired = True
            context.outbox.effects.records.append(Record(topic=Topic.VIEWS, key=context.key.encode(), value=None))
    elif replay.ended:
        return
    elif isinstance(body, ReplayStep):
        if state.planning.awaited is None and body.step == replay.step + 1:
            _step(context, replay, body)
        elif state.planning.awaited is not None and body.step == replay.step:  # the client has heard nothing
            solve_cycle.send_snapshot(context, state.planning.awaited)
    elif isinstance(body, CartPlan | SolveFailed) and state.planning.awaited is not None:
        solve_cycle.receive(context, body)
        if state.planning.failures >= ATTEMPTS:
            replay.ended = True
            _answer(context, replay, failure=state.planning.failure)
        elif state.planning.awaited is None:
            _plan_and_dispatch(context, replay)
            _answer(context, replay)


def next_due(context: SiteContext, replay: ReplayProgress) -> float:
    return context.state.wall + (SHOWN_FOR_SECONDS if replay.ended else ABANDONED_AFTER_SECONDS)


def _start(context: SiteContext, message: ReplayStarted) -> None:
    state = context.state
    replay = ReplayProgress(day_start=message.day_start, watched=message.watched, simulated=message.simulated)
    try:
        index = SiteIndex(unpack(message.settings, Site), message.options)
        check_history(message.past_days)
    except (InputRefused, Unreadable) as error:
        answer = ReplayAnswer(run=context.key, part=0, done=True, failure=f"the site cannot be used: {error}")
        context.outbox.send(Topic.REPLAYS, answer)
        return
    state.replay, state.settings, state.options = replay, message.settings, message.options
    state.now, state.memory.given = message.day_start, message.past_days
    context.use(index)
    schedule_review(context)
    _answer(context, replay)


def _step(context: SiteContext, replay: ReplayProgress, step: ReplayStep) -> None:
    state, replay.step = context.state, step.step
    if step.at is not None:
        state.now = max(state.now, step.at)
    if not replay.simulated:
        until = math.inf if step.at is None else state.now
        departures.dispatch_before(context, until)
        departures.end_by(context, until)
    for message in step.happenings:
        if isinstance(message, TransportRequested):
            admit(context, message)
        elif isinstance(message, Unusable):
            refuse(context, message.request, message.reason, None)
        else:
            take_report(context, message)
    failure = None
    if step.at is None:
        replay.ended = True
        state.now = max([state.now, *(agv.free for agv in state.agvs.values())])
        if not replay.simulated and (waiting := list(state.requests)):
            failure = (
                f"the incidents leave no AGV or no cart in service for {waiting[0]!r}"
                f"{f' and {len(waiting) - 1} more requests' if waiting[1:] else ''}; bring one back, or give more"
            )
    elif not step.more:
        if replay.simulated:  # after the reports, so that no step is overdue whose end is among them
            departures.catch_up(context)
        _plan_and_dispatch(context, replay)
    _answer(context, replay, failure=failure)


def _plan_and_dispatch(context: SiteContext, replay: ReplayProgress) -> None:
    """A simulated fleet gets this second's orders once its plan stands. A replay gets them with its next step."""
    plan_around_silence(context)
    solve_cycle.ask_if_wanted(context)
    if replay.simulated and context.state.planning.awaited is None:
        departures.dispatch_before(context, context.state.now + 1)


def _next_tick(context: SiteContext) -> int | None:
    soonest = context.state.now + 1
    times = [departures.next_departure(context), departures.next_end(context), context.state.memory.review_at]
    times += [next_charging_review(context), next_repair(context)]
    times.append(soonest if context.state.planning.wanted else None)
    return min((max(time, soonest) for time in times if time is not None), default=None)


def _shapes_outcome(notice: Status | Dispatch, replay: ReplayProgress) -> bool:
    """The rest is for wards, and would only double a big day's traffic."""
    if isinstance(notice, RequestProgressed):
        return notice.stage == "ended"
    if isinstance(notice, RequestAccepted | RequestDelivered | RequestCancelled):
        return replay.simulated
    return isinstance(notice, Dispatch | RequestRefused | ReportAnswer | CartCountExceeded | PlanningFailed)


def _answer(context: SiteContext, replay: ReplayProgress, failure: str | None = None) -> None:
    state, effects = context.state, context.outbox.effects
    notices = [notice for notice in effects.notices if _shapes_outcome(notice, replay)]
    batches = [notices[at : at + NOTICES_IN_A_PART] for at in range(0, len(notices), NOTICES_IN_A_PART)]
    answers = [
        ReplayAnswer(run=context.key, part=part, notices=tuple(batch))
        for part, batch in enumerate(batches or [[]], replay.parts)
    ]
    replay.parts += len(answers)
    if state.planning.awaited is None:
        answers[-1] = replace(
            answers[-1],
            done=True,
            planned=bool(effects.adopted),
            next_departure=departures.next_departure(context),
            next_due=_next_tick(context) if replay.simulated else state.memory.review_at,
            route_gap=effects.adopted[0].route_gap if effects.adopted else None,
            agv_changes=sum(plan.agv_changes for plan in effects.adopted),
            failure=failure,
        )
    effects.records += [record_of(Topic.REPLAYS, context.key, answer) for answer in answers]
    first = bool(effects.adopted) and state.planning.plans == 1
    if replay.watched and answers[-1].done and (first or replay.ended or state.wall >= state.viewed_at + VIEW_SECONDS):
        publish_view(context)
