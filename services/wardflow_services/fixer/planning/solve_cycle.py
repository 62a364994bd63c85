"""Asking the optimizers for a plan, one snapshot at a time, and judging what comes back."""

import math
from dataclasses import replace

from wardflow_planner.problem.least_late import least_late
from wardflow_planner.problem.model import Problem, Solution
from wardflow_planner.problem.rules import faults
from wardflow_schemas.codec import Unreadable
from wardflow_schemas.internal.plans import CartPlan, Routes, Snapshot, SolveFailed
from wardflow_schemas.status import PlanningFailed
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.dispatch.charging import call_off_charger
from wardflow_services.fixer.dispatch.departures import lock_before
from wardflow_services.fixer.dispatch.moves import drop_stranded_moves
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.effects import AdoptedPlan, Cause, RejectedPlan
from wardflow_services.fixer.model.forecast import schedule_review
from wardflow_services.fixer.model.state import MAX_ARRIVALS, MIN_FREEZE_SECONDS, AwaitedSnapshot
from wardflow_services.fixer.planning.adoption import adopt, is_overtaken
from wardflow_services.fixer.planning.pins import breaks_new_pins, is_held_up_by_pins, pay_for_pinned_agvs, with_pins
from wardflow_services.fixer.planning.repairs import is_repair_due, next_repair, start_afresh
from wardflow_services.fixer.planning.snapshot import take_snapshot
from wardflow_services.messaging.digest import digest
from wardflow_services.messaging.plan_codec import pack_problem, pack_solution, unpack_problem, unpack_solution

MAX_FREEZE_SECONDS = 30
ROUTE_PATIENCE_SECONDS = 15  # doubles with each snapshot lost in a row, so that a slow solve gets through
CART_PATIENCE_SECONDS = 3
MAX_RETRY_SECONDS = 60


def ask_if_wanted(context: SiteContext) -> None:
    state, planning = context.state, context.state.planning
    pauses = state.wall < planning.retry_at and (state.first_rules or not planning.changed)
    is_wanted = planning.wanted or is_repair_due(context)
    is_review = not is_wanted and state.now >= (state.memory.review_at or math.inf)
    is_due = is_review or (is_wanted and not (context.mode.solves_take_time and pauses))
    if not is_due or planning.awaited is not None:
        return
    origin, planning.changed = context.plan_origin, False
    if context.mode.solves_take_time:  # what departs during the solve must not be the solve's to change
        lock_before(context, origin)
    drop_stranded_moves(context)
    start_afresh(context)
    is_repair = context.mode.in_building and not planning.wanted
    arrivals, planning.arrivals, planning.wanted = planning.arrivals, [], False
    schedule_review(context)
    pay_for_pinned_agvs(context)
    if (taken := take_snapshot(context, origin, is_review=is_review)) is None:
        planning.failures, planning.failure = 0, None
        return
    problem, warm, index = taken
    problem = with_pins(state, problem, index)
    planning.snapshots += 1
    # A first failure may be the machine's, so the same solve is tried again, and a replay still repeats exactly.
    afresh = planning.failures if planning.failures > 1 else 0
    patience = (ROUTE_PATIENCE_SECONDS + 2 * (state.options.budget or 0)) * 2 ** min(planning.losses, 6)
    planning.awaited = AwaitedSnapshot(
        id=f"{state.born:x}-{planning.snapshots}",
        seed=int(digest(state.options.seed, planning.plans, afresh)[:15], 16),
        index=index,
        problem=pack_problem(replace(problem, is_repair=is_repair, will_slip=context.mode.in_building)),
        warm=pack_solution(Solution.empty(problem) if afresh else warm),
        revision=state.revision,
        deadline=state.wall + patience,
        arrivals=arrivals,
    )
    send_snapshot(context, planning.awaited)


def send_snapshot(context: SiteContext, awaited: AwaitedSnapshot) -> None:
    options, problem, warm = context.state.options, awaited.problem, awaited.warm
    snapshot = Snapshot(key=context.key, id=awaited.id, seed=awaited.seed, options=options, problem=problem, warm=warm)
    context.outbox.send(Topic.SNAPSHOTS, snapshot)


def next_deadline(context: SiteContext) -> float | None:
    planning = context.state.planning
    if planning.awaited is not None:
        return planning.awaited.deadline
    if planning.wanted:
        return planning.retry_at
    repair = next_repair(context)
    times = (context.state.memory.review_at, repair and max(repair, planning.retry_at))
    return min((time for time in times if time is not None), default=None)


def stop_waiting_if_late(context: SiteContext) -> None:
    planning, awaited = context.state.planning, context.state.planning.awaited
    if awaited is None or context.state.wall < awaited.deadline:
        return
    if awaited.routes is not None:
        planning.carts_away = True
        _consider(context, awaited, awaited.routes)
    else:
        planning.losses += 1
        planning.failure = "the route-optimizer has not answered"
        _ask_again(context, awaited, "lost", planning.failure)


def receive(context: SiteContext, plan: Routes | CartPlan | SolveFailed) -> None:
    state, planning, awaited = context.state, context.state.planning, context.state.planning.awaited
    if isinstance(plan, CartPlan):
        planning.carts_away = False
    if awaited is None or plan.snapshot != awaited.id:
        if plan.snapshot != planning.answered:
            _note(context, "stale", f"snapshot {plan.snapshot} is not the one awaited")
    elif isinstance(plan, SolveFailed):
        _fail(context, awaited, "failed", f"the route-optimizer failed: {plan.reason}")
    elif isinstance(plan, CartPlan) or planning.carts_away:
        _consider(context, awaited, plan)
    elif awaited.routes is None:
        awaited.routes = plan
        awaited.deadline = state.wall + CART_PATIENCE_SECONDS + (state.options.budget or 0)


def _consider(context: SiteContext, awaited: AwaitedSnapshot, plan: Routes | CartPlan) -> None:
    state, planning = context.state, context.state.planning
    problem = unpack_problem(awaited.problem)
    try:
        solution = unpack_solution(plan.solution, problem)
        broken = faults(problem, solution)
    except Unreadable as error:
        broken = [str(error)]
    if broken and isinstance(plan, CartPlan) and awaited.routes is not None:
        _note(context, "invalid", f"the cart plan is invalid: {broken[0]}")
        _consider(context, awaited, awaited.routes)
        return
    if broken:
        _fail(context, awaited, "invalid", f"the plan is invalid: {broken[0]}")
        return

    outdated = state.revision != awaited.revision or state.now > awaited.index.origin
    overtaken = outdated and (
        is_overtaken(context, solution, awaited.index) or breaks_new_pins(state, solution, awaited.index)
    )
    carts = plan if isinstance(plan, CartPlan) else None
    solve_seconds = plan.route_seconds + (carts.cart_seconds if carts else 0)
    freeze = max(1 + math.ceil(min(1.5 * solve_seconds, MAX_FREEZE_SECONDS)), 2 * planning.freeze * overtaken)
    if context.mode.solves_take_time:
        planning.freeze = min(max(freeze, MIN_FREEZE_SECONDS), MAX_FREEZE_SECONDS)
    planning.losses = 0
    if overtaken and not planning.overtaken:  # never twice in a row, so that new work is always planned
        planning.overtaken = True
        _ask_again(context, awaited, "stale", "a task was locked meanwhile where the plan does not have it")
        return

    planning.awaited, planning.answered, planning.overtaken = None, awaited.id, False
    planning.plans, planning.failures, planning.failure = planning.plans + 1, 0, None
    if carts and carts.failure:
        _note(context, "failed", f"the cart-optimizer failed: {carts.failure}")
        context.outbox.tell(
            PlanningFailed(**context.outbox.header(), reason=context.outbox.effects.rejected[-1].reason)
        )
    changes = adopt(
        context, problem, _least_late(context, awaited, problem, solution), awaited.index, outdated=outdated
    )
    if overtaken or is_held_up_by_pins(problem, solution, awaited.warm):
        state.want_plan()
    call_off_charger(context)
    waits = tuple(max(state.wall - arrival, 0.0) for arrival in awaited.arrivals)
    planning.adopted_at, planning.seconds = state.wall, max(waits, default=solve_seconds)
    context.outbox.effects.adopted.append(
        AdoptedPlan(
            waits=waits,
            route_seconds=plan.route_seconds,
            cart_seconds=carts.cart_seconds if carts else None,
            route_gap=plan.route_gap,
            cart_gap=carts.cart_gap if carts else None,
            agv_changes=changes,
        )
    )


def _least_late(context: SiteContext, awaited: AwaitedSnapshot, problem: Problem, solution: Solution) -> Solution:
    """The route-optimizer judges alike, so a plan that loses to the current one is a fault."""
    warm = unpack_solution(awaited.warm, problem)
    best = least_late(problem, solution, warm, last_plan=context.state.options.hindsight)
    if best is warm:
        _note(context, "invalid", "the plan is later than the current one, which stays")
    return best


def _fail(context: SiteContext, awaited: AwaitedSnapshot, cause: Cause, reason: str) -> None:
    planning = context.state.planning
    planning.failures, planning.failure = planning.failures + 1, reason
    planning.retry_at = context.state.wall + min(2 ** min(planning.failures - 1, 10), MAX_RETRY_SECONDS)
    context.outbox.tell(PlanningFailed(**context.outbox.header(), reason=reason))
    _ask_again(context, awaited, cause, reason)


def _ask_again(context: SiteContext, awaited: AwaitedSnapshot, cause: Cause, reason: str) -> None:
    planning = context.state.planning
    planning.awaited, planning.wanted = None, True
    planning.arrivals = (awaited.arrivals + planning.arrivals)[:MAX_ARRIVALS]
    if cause != "lost":
        planning.answered = awaited.id
    _note(context, cause, reason)


def _note(context: SiteContext, cause: Cause, reason: str) -> None:
    context.outbox.effects.rejected.append(RejectedPlan(cause=cause, reason=reason))
