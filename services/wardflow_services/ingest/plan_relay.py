"""Relays the optimizers' results to the site log, since that is the only topic that the fixer reads."""

from msgspec.structs import replace

from wardflow_schemas.codec import decode
from wardflow_schemas.internal.plans import CartPlan, Routes, SolveFailed
from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_services.messaging.records import Record

SolveResult = Routes | CartPlan | SolveFailed


def relay_plan(record: Record) -> list[tuple[str, SolveResult]]:
    """The result, with the key of its site log. Raises `Unreadable`."""
    plan: SolveResult = decode(record.value, SolveResult)
    if not isinstance(plan, Routes):
        return [(plan.key, plan)]
    # A replay always waits for the cart plan. Live, routes stand in for it when the cart-optimizer is away.
    return [] if plan.key.startswith(RUN_PREFIX) else [(plan.key, replace(plan, problem=b""))]
