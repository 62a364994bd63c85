"""When a plan that has slipped is searched again, and with which allowances."""

from wardflow_services.fixer.model.context import SiteContext


def next_repair(context: SiteContext) -> int | None:
    planning = context.state.planning
    return planning.repair_at if planning.awaited is None else None


def is_repair_due(context: SiteContext) -> bool:
    return (due := next_repair(context)) is not None and due <= context.state.now


def start_afresh(context: SiteContext) -> None:
    """Before any snapshot. Its plan will mend what has slipped, and is timed with what has been learnt."""
    state, planning = context.state, context.state.planning
    planning.repair_at, planning.slippage, planning.asked_at = None, 0, state.now
    if state.learnt and state.allowances and state.learnt.differs_from(state.allowances):
        state.allowances = state.learnt.copy()
        context.index.allow(state.allowances)
