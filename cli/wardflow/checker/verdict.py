"""A schedule's broken rules and its figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import Struct

from wardflow.checker.agvs import follow_agvs
from wardflow.checker.carts import follow_carts
from wardflow.checker.case import Case, Circumstances
from wardflow.checker.requests import chain_faults, late_requests, match_rows, task_faults
from wardflow.results.summary import LateRequest, LateReturn
from wardflow_schemas.day import Request, ScheduledTask
from wardflow_schemas.site import Site


class Figures(Struct, frozen=True, kw_only=True):
    agvs: int
    carts: int
    cart_cost: int | float
    cart_moves: int
    empty_travel_seconds: int
    cost: int | float
    carts_by_type: dict[str, int]


@dataclass(frozen=True)
class Verdict:
    broken: tuple[str, ...]
    late: tuple[LateRequest, ...]  # also in `broken`, unless a given fleet or an incident excuses it
    late_returns: tuple[LateReturn, ...]
    figures: Figures


def check_schedule(
    site: Site,
    requests: Sequence[Request],
    schedule: Sequence[ScheduledTask],
    circumstances: Circumstances | None = None,
    *,
    static: bool = False,
) -> Verdict:
    """`static` ignores release times."""
    case = Case(site, requests, circumstances or Circumstances())
    jobs, broken = match_rows(case, schedule)
    routes, carts = follow_agvs(case, jobs), follow_carts(case, jobs)
    broken += [*task_faults(case, jobs, static=static), *chain_faults(case, jobs), *routes.faults, *carts.faults]
    cart_cost = sum(site.carts[kind].cost * count for kind, count in carts.by_type.items())
    cost = site.agv.cost * routes.agvs + cart_cost + site.agv.cost_per_empty_minute * routes.empty_seconds / 60
    figures = Figures(
        agvs=routes.agvs,
        carts=carts.by_type.total(),
        cart_cost=money(cart_cost),
        cart_moves=carts.moves,
        empty_travel_seconds=routes.empty_seconds,
        cost=money(round(cost, 2)),
        carts_by_type={kind: carts.by_type[kind] for kind in site.carts if kind in carts.by_type},
    )
    return Verdict(tuple(broken), late_requests(case, jobs), tuple(routes.late_returns), figures)


def money(amount: float) -> int | float:
    """Whole amounts are written without a fraction."""
    return int(amount) if amount == int(amount) else amount
