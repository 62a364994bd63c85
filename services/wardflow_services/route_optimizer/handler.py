"""The route-optimizer: a snapshot in, routes out. It keeps nothing between snapshots."""

import time

from msgspec.structs import replace

from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.internal.plans import Routes, Snapshot, SolveFailed
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.plan_codec import pack_solution, unpack_problem, unpack_solution
from wardflow_services.messaging.records import Record, dead_letter, record_of

BUDGET_SHARE = 0.9  # the cart-optimizer has the rest


def prepare(*, looks_ahead: bool = True) -> None:
    """Load or compile the search, so that no solve is charged for it. Any live site comes to look ahead."""
    import wardflow_planner.solve  # noqa: F401
    from wardflow_planner.fast.warm_up import compile_kernel

    compile_kernel()
    if looks_ahead:
        from wardflow_planner.lookahead.improve import compile_look_ahead

        compile_look_ahead()


def handle(record: Record) -> list[Record]:
    try:
        snapshot = decode(record.value, Snapshot)
        return [record_of(Topic.ROUTES, snapshot.key, _solve(snapshot))]
    except Exception as error:
        return give_up(record, f"{type(error).__name__}: {error}")


def give_up(record: Record, reason: str) -> list[Record]:
    """Answer a snapshot without solving it."""
    try:
        snapshot = decode(record.value, Snapshot)
    except Unreadable as error:
        return [dead_letter(record, str(error))]
    failure = SolveFailed(key=snapshot.key, snapshot=snapshot.id, reason=reason[:1000])
    return [record_of(Topic.ROUTES, snapshot.key, failure)]


def _solve(snapshot: Snapshot) -> Routes:
    from wardflow_planner.solve import plan_routes

    began, options = time.perf_counter(), snapshot.options
    problem = unpack_problem(snapshot.problem)
    warm = unpack_solution(snapshot.warm, problem)
    if options.budget is not None:
        options = replace(options, budget=options.budget * BUDGET_SHARE)
    solved = plan_routes(problem, warm, options, snapshot.seed)
    return Routes(
        key=snapshot.key,
        snapshot=snapshot.id,
        solution=pack_solution(solved.solution),
        route_seconds=time.perf_counter() - began,
        route_gap=solved.gap,
        options=snapshot.options,
        problem=snapshot.problem,
    )
