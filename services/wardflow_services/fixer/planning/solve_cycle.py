"""Asking the optimizers for a plan, one snapshot at a time, and judging what comes back."""

import math

from wardflow_planner.problem.model import Problem, Solution
from wardflow_planner.problem.rules import earliest_starts, faults, score
from wardflow_schemas.codec import Unreadable
from wardflow_schemas.internal.plans import CartPlan, Routes, Snapshot, SolveFailed
from wardflow_schemas.status import PlanningFailed
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.dispatch.departures import lock_before
from wardflow_services.fixer.model.context import MAX_ARRIVALS, Desk, digest
from wardflow_services.fixer.model.effects import Adopted, Cause, Rejected
from wardflow_services.fixer.model.state import MIN_FREEZE_SECONDS, Awaited
from wardflow_services.fixer.planning.adoption import adopt, is_overtaken
from wardflow_services.fixer.planning.snapshot import take_snapshot
from wardflow_services.messaging.plan_codec import pack_problem, pack_solution, unpack_problem, unpack_solution
from wardflow_services.messaging.records import record_of

MAX_FREEZE_SECONDS = 30
ROUTE_PATIENCE_SECONDS = 15  # doubles with each snapshot lost in a row, so that a slow solve gets through
CART_PATIENCE_SECONDS = 3
MAX_RETRY_SECONDS = 60


def ask_if_wanted(desk: Desk) -> None:
    state, planning = desk.state, desk.state.planning
    if not planning.wanted or planning.awaited is not None or (desk.live and state.wall < planning.retry_at):
        return
    origin = state.now
    if desk.live:  # what departs during the solve must not be the solve's to change
        origin += planning.freeze
        lock_before(desk, origin)
    arrivals, planning.arrivals, planning.wanted = planning.arrivals, [], False
    if (taken := take_snapshot(desk, origin)) is None:
        planning.failures, planning.failure = 0, None
        return
    problem, warm, index = taken
    planning.snapshots += 1
    # A first failure may be the machine's, so the same solve is tried again, and a replay still repeats exactly.
    afresh = planning.failures if planning.failures > 1 else 0
    patience = (ROUTE_PATIENCE_SECONDS + 2 * (state.options.budget or 0)) * 2 ** min(planning.losses, 6)
    planning.awaited = Awaited(
        id=f"{state.born:x}-{planning.snapshots}",
        seed=int(digest(state.options.seed, planning.plans, afresh)[:15], 16),
        index=index,
        problem=pack_problem(problem),
        warm=pack_solution(Solution.empty(problem) if afresh else warm),
        revision=state.revision,
        deadline=state.wall + patience,
        arrivals=arrivals,
    )
    send_snapshot(desk, planning.awaited)


def send_snapshot(desk: Desk, awaited: Awaited) -> None:
    options, problem, warm = desk.state.options, awaited.problem, awaited.warm
    snapshot = Snapshot(key=desk.key, id=awaited.id, seed=awaited.seed, options=options, problem=problem, warm=warm)
    desk.effects.records.append(record_of(Topic.SNAPSHOTS, desk.key, snapshot))


def next_deadline(desk: Desk) -> float | None:
    planning = desk.state.planning
    if planning.awaited is not None:
        return planning.awaited.deadline
    return planning.retry_at if planning.wanted else None


def stop_waiting_if_late(desk: Desk) -> None:
    planning, awaited = desk.state.planning, desk.state.planning.awaited
    if awaited is None or desk.state.wall < awaited.deadline:
        return
    if awaited.routes is not None:
        planning.carts_away = True
        _consider(desk, awaited, awaited.routes)
    else:
        planning.losses += 1
        planning.failure = "the route-optimizer has not answered"
        _ask_again(desk, awaited, "lost", planning.failure)


def receive(desk: Desk, plan: Routes | CartPlan | SolveFailed) -> None:
    state, planning, awaited = desk.state, desk.state.planning, desk.state.planning.awaited
    if isinstance(plan, CartPlan):
        planning.carts_away = False
    if awaited is None or plan.snapshot != awaited.id:
        if plan.snapshot != planning.answered:
            _note(desk, "stale", f"snapshot {plan.snapshot} is not the one awaited")
    elif isinstance(plan, SolveFailed):
        _fail(desk, awaited, "failed", f"the route-optimizer failed: {plan.reason}")
    elif isinstance(plan, CartPlan) or planning.carts_away:
        _consider(desk, awaited, plan)
    elif awaited.routes is None:
        awaited.routes = plan
        awaited.deadline = state.wall + CART_PATIENCE_SECONDS + (state.options.budget or 0)


def _consider(desk: Desk, awaited: Awaited, plan: Routes | CartPlan) -> None:
    state, planning = desk.state, desk.state.planning
    problem = unpack_problem(awaited.problem)
    try:
        solution = unpack_solution(plan.solution, problem)
        broken = faults(problem, solution)
    except Unreadable as error:
        broken = [str(error)]
    if broken and isinstance(plan, CartPlan) and awaited.routes is not None:
        _note(desk, "invalid", f"the cart plan is invalid: {broken[0]}")
        _consider(desk, awaited, awaited.routes)
        return
    if broken:
        _fail(desk, awaited, "invalid", f"the plan is invalid: {broken[0]}")
        return

    outdated = state.revision != awaited.revision or state.now > awaited.index.origin
    overtaken = outdated and is_overtaken(desk, solution, awaited.index)
    carts = plan if isinstance(plan, CartPlan) else None
    solve_seconds = plan.route_seconds + (carts.cart_seconds if carts else 0)
    freeze = max(1 + math.ceil(min(1.5 * solve_seconds, MAX_FREEZE_SECONDS)), 2 * planning.freeze * overtaken)
    if desk.live:
        planning.freeze = min(max(freeze, MIN_FREEZE_SECONDS), MAX_FREEZE_SECONDS)
    planning.losses = 0
    if overtaken and not planning.overtaken:  # never twice in a row, so that new work is always planned
        planning.overtaken = True
        _ask_again(desk, awaited, "stale", "a task was locked meanwhile where the plan does not have it")
        return

    planning.awaited, planning.answered, planning.overtaken = None, awaited.id, False
    planning.plans, planning.failures, planning.failure = planning.plans + 1, 0, None
    if carts and carts.failure:
        _note(desk, "failed", f"the cart-optimizer failed: {carts.failure}")
        desk.tell(PlanningFailed(**desk.stamp(), reason=desk.effects.rejected[-1].reason))
    changes = adopt(desk, problem, _least_late(desk, awaited, problem, solution), awaited.index, outdated=outdated)
    if overtaken:
        desk.want_plan()
    waits = tuple(max(state.wall - arrival, 0.0) for arrival in awaited.arrivals)
    planning.adopted_at, planning.seconds = state.wall, max(waits, default=solve_seconds)
    desk.effects.adopted.append(
        Adopted(
            waits=waits,
            route_seconds=plan.route_seconds,
            cart_seconds=carts.cart_seconds if carts else None,
            route_gap=plan.route_gap,
            cart_gap=carts.cart_gap if carts else None,
            agv_changes=changes,
        )
    )


def _least_late(desk: Desk, awaited: Awaited, problem: Problem, solution: Solution) -> Solution:
    """Lateness breaks no rule, so it is judged against the same routes without waiting, and the current plan."""
    if (harm := score(problem, solution)[:2]) == (0, 0):
        return solution
    starts = earliest_starts(problem, solution.routes, solution.cart_sources)
    if starts is not None:
        prompt = Solution(solution.routes, starts, solution.cart_sources)
        if (less := score(problem, prompt)[:2]) < harm:
            solution, harm = prompt, less
    warm = unpack_solution(awaited.warm, problem)
    if not faults(problem, warm) and score(problem, warm)[:2] < harm:
        _note(desk, "invalid", "the plan is later than the current one, which stays")
        return warm
    return solution


def _fail(desk: Desk, awaited: Awaited, cause: Cause, reason: str) -> None:
    planning = desk.state.planning
    planning.failures, planning.failure = planning.failures + 1, reason
    planning.retry_at = desk.state.wall + min(2 ** min(planning.failures - 1, 10), MAX_RETRY_SECONDS)
    desk.tell(PlanningFailed(**desk.stamp(), reason=reason))
    _ask_again(desk, awaited, cause, reason)


def _ask_again(desk: Desk, awaited: Awaited, cause: Cause, reason: str) -> None:
    planning = desk.state.planning
    planning.awaited, planning.wanted = None, True
    planning.arrivals = (awaited.arrivals + planning.arrivals)[:MAX_ARRIVALS]
    if cause != "lost":
        planning.answered = awaited.id
    _note(desk, cause, reason)


def _note(desk: Desk, cause: Cause, reason: str) -> None:
    desk.effects.rejected.append(Rejected(cause=cause, reason=reason))
