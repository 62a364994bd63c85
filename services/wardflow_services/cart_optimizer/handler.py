"""The cart-optimizer: routes in, a cart plan out. It keeps nothing between plans."""

import time

from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.internal.plans import CartPlan, Routes, SolveFailed
from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.plan_codec import pack_solution, unpack_problem, unpack_solution
from wardflow_services.messaging.records import Record, dead_letter, record_of
from wardflow_services.route_optimizer.handler import BUDGET_SHARE

LIVE_SECONDS = 0.5  # a live site needs its plan soon; a replay needs it reproducible, so it limits nodes instead


def prepare() -> None:
    """Load the MIP solver, so that no solve is charged for it."""
    import wardflow_planner.carts  # noqa: F401
    from wardflow_planner.mip.program import Program

    Program()  # python-mip loads HiGHS with its first model


def handle(record: Record) -> list[Record]:
    try:
        routes = decode(record.value, Routes | SolveFailed)
        return _solve(routes) if isinstance(routes, Routes) else []
    except Exception as error:
        return give_up(record, f"{type(error).__name__}: {error}")


def give_up(record: Record, reason: str) -> list[Record]:
    """Answer routes with their own cart links, which are valid."""
    try:
        routes = decode(record.value, Routes | SolveFailed)
    except Unreadable as error:
        return [dead_letter(record, str(error))]
    return _answer(routes, routes.solution, 0.0, failure=reason[:1000]) if isinstance(routes, Routes) else []


def _solve(routes: Routes) -> list[Record]:
    from wardflow_planner.carts import optimize_carts
    from wardflow_planner.problem.parking_repair import keep_parks

    began, budget = time.perf_counter(), routes.options.budget
    problem = unpack_problem(routes.problem)
    unbudgeted = None if routes.key.startswith(RUN_PREFIX) else LIVE_SECONDS
    seconds = unbudgeted if budget is None else budget * (1 - BUDGET_SHARE)
    given = unpack_solution(routes.solution, problem)
    solved = optimize_carts(problem, given, seconds=seconds)
    if solved.solution is not given:
        solved = keep_parks(problem, given, solved, last_plan=routes.options.hindsight)
    return _answer(routes, pack_solution(solved.solution), time.perf_counter() - began, gap=solved.gap)


def _answer(
    routes: Routes, solution: bytes, seconds: float, *, gap: float | None = None, failure: str | None = None
) -> list[Record]:
    plan = CartPlan(
        key=routes.key,
        snapshot=routes.snapshot,
        solution=solution,
        route_seconds=routes.route_seconds,
        route_gap=routes.route_gap,
        cart_seconds=seconds,
        cart_gap=gap,
        failure=failure,
    )
    return [record_of(Topic.CART_PLANS, routes.key, plan)]
