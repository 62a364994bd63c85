"""A schedule's broken rules and its figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from wardflow.checker.agvs import follow_agvs
from wardflow.checker.carts import follow_carts
from wardflow.checker.checked_day import CheckedDay, CheckedOptions, Circumstances
from wardflow.checker.moves import match_moves
from wardflow.checker.requests import chain_faults, late_requests, match_rows, task_faults
from wardflow.results.summary import LateRequest, LateReturn
from wardflow_schemas.day import Move, Outcome, Request, ScheduledTask
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


@dataclass(frozen=True, kw_only=True)
class Verdict:
    broken: tuple[str, ...]
    late: tuple[LateRequest, ...]  # also in `broken`, unless a given fleet or an incident excuses it
    late_returns: tuple[LateReturn, ...]
    agvs: int
    carts: int
    carts_by_type: dict[str, int]
    cart_cost: int | float
    cart_moves: int  # by staff
    carries: int = 0  # of empty carts, by AGVs
    empty_travel_seconds: int
    cost: int | float


def check_schedule(
    site: Site,
    requests: Sequence[Request],
    schedule: Sequence[ScheduledTask],
    circumstances: Circumstances | None = None,
    *,
    moves: Sequence[Move] = (),
    static: bool = False,
) -> Verdict:
    """`static` ignores release times."""
    day = CheckedDay(site, requests, circumstances or Circumstances())
    tasks, broken = match_rows(day, schedule)
    moves, move_faults = match_moves(day, moves)
    routes, carts = follow_agvs(day, tasks, moves), follow_carts(day, tasks, moves)
    broken += [*task_faults(day, tasks, static=static), *chain_faults(day, tasks), *move_faults]
    cart_cost = sum(site.carts[kind].cost * count for kind, count in carts.by_type.items())
    cost = site.agv.cost * routes.agvs + cart_cost + site.agv.cost_per_empty_minute * routes.empty_seconds / 60
    return Verdict(
        broken=(*broken, *routes.faults, *carts.faults),
        late=late_requests(day, tasks),
        late_returns=tuple(routes.late_returns),
        agvs=routes.agvs,
        carts=carts.by_type.total(),
        carts_by_type={kind: carts.by_type[kind] for kind in site.carts if kind in carts.by_type},
        cart_cost=money(cart_cost),
        cart_moves=carts.staff_moves,
        carries=sum(move.purpose == "carry" for move in moves),
        empty_travel_seconds=routes.empty_seconds,
        cost=money(round(cost, 2)),
    )


def check_outcome(site: Site, requests: Sequence[Request], options: Options, outcome: Outcome) -> Verdict:
    """Judge what the services made of a day, as `wardflow check` would judge its files."""
    circumstances = circumstances_of(options, outcome)
    return check_schedule(
        site, requests, outcome.schedule, circumstances, moves=outcome.moves, static=options.hindsight
    )


def circumstances_of(options: Options, outcome: Outcome) -> Circumstances:
    return Circumstances(
        refused=outcome.refused,
        given_agvs=options.agvs,
        options=CheckedOptions(one_agv=options.one_agv, hindsight=options.hindsight),
        incidents=outcome.incidents,
        abandoned=outcome.abandoned,
        abandoned_moves=outcome.abandoned_moves,
    )


def money(amount: float) -> int | float:
    """Whole amounts are written without a fraction."""
    return int(amount) if amount == int(amount) else amount
