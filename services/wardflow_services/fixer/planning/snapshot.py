"""The open work as the planner's problem, with the current plan as its warm start."""

from dataclasses import replace
from functools import partial

import numpy as np

from wardflow_planner.problem.build import AgvRow, CartRow, RequestRow, TaskRow, used_places, without_unused_places
from wardflow_planner.problem.carries import rows_without_carries, with_carries
from wardflow_planner.problem.model import HORIZON, NONE, Problem, Solution
from wardflow_services.fixer.dispatch.carries import open_carries
from wardflow_services.fixer.dispatch.parking import spaces
from wardflow_services.fixer.model.carts import cart_after, cart_after_locks, cart_arrival
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, Mission, Step, StepStage
from wardflow_services.fixer.model.fleet import spare_agvs, spare_carts
from wardflow_services.fixer.model.forecast import forecast_from, may_park_ahead
from wardflow_services.fixer.model.state import SiteState, SnapshotIndex
from wardflow_services.fixer.model.steady_flow import is_busy, is_outrun
from wardflow_services.fixer.planning.reach import within_reach

NO_STEP = 0  # in a snapshot's index: the row of a carry that the current plan does without
CALM_SECONDS = 300  # a step that departs sooner than this is about to depart
CHANGE_PRICE = 30  # the seconds of empty travel that moving such a step to another AGV must save


def is_about_to_depart(state: SiteState, step: Step) -> bool:
    return step.agv is not None and step.depart < state.now + CALM_SECONDS and state.is_paid(state.agv_of(step))


def bound_agv(state: SiteState, mission: Mission, first_open: Step) -> int | None:
    """The only AGV that may do the mission: its own, or under `one_agv` the one that began it, while that can go on."""
    previous = state.previous(first_open) if state.options.one_agv else None
    return previous.agv if previous is not None and state.agv_of(previous).in_service else mission.agv


def take_snapshot(
    context: SiteContext, origin: int, *, is_review: bool = False
) -> tuple[Problem, Solution, SnapshotIndex] | None:
    """None if there is no open work that an AGV and a cart in service could take, and nobody to park."""
    state, site, mode = context.state, context.index.site, context.mode
    spare, spares = spare_agvs(context), spare_carts(context)
    agvs = [agv for agv in state.agvs.values() if agv.in_service and state.is_paid(agv)]
    carts = [cart for cart in state.carts.values() if cart.in_service and state.is_paid(cart)]
    lacking = {kind for kind, left in spares.items() if not left} - {cart.cart_type for cart in carts}
    work = [
        (mission, steps)
        for mission in state.missions()
        if (mission.cart is not None or mission.cart_type not in lacking) and (steps := state.open_steps(mission))
        if not steps[0].is_derived and steps[0].serves is None
    ]
    held = {mission.cart for mission, _ in work}
    work = within_reach(context, work, agvs, spare != 0, partial(bound_agv, state))
    forecast, may_park = forecast_from(context, origin), may_park_ahead(context)
    if not (work or (may_park and len(forecast.rows) and (agvs or spare))) or (not agvs and spare == 0):
        return None
    stock = [cart for cart in carts if cart.id not in held]
    whole_fleet = spare is not None and not state.options.hindsight  # a given fleet is all there from the start
    at_depot = [AgvRow(site.depot, 0)] * (spare or 0) if whole_fleet else []
    if spare is None and all(map(state.is_paid, state.agvs.values())) and is_outrun(context, len(agvs)):
        at_depot = [AgvRow(site.depot, 0)]
    route_of = {agv.id: position for position, agv in enumerate(agvs)}
    problem = context.index.problems.build(
        [_request_row(context, mission, steps, origin, route_of) for mission, steps in work],
        agvs=[_agv_row(state, agv, origin) for agv in agvs] + at_depot,
        carts=[_cart_row(context, cart, origin) for cart in stock],
        spare_agvs=0 if whole_fleet else spare,
        spare_carts=spares,
        returns=mode.returns_to_depot,
        closes=None if mode.closes is None else mode.closes - origin,
        one_agv=state.options.one_agv,
        keep_slack=whole_fleet or is_busy(context, len(agvs)),
        spaces=spaces(context, agvs, StepStage.LOCKED, unused=len(at_depot)),
    )
    problem = replace(
        problem, forecast=forecast.rows, forecast_days=forecast.days, may_park=may_park, is_review=is_review
    )
    unpaid = [agv.id for agv in state.agvs.values() if not state.is_paid(agv)]
    rows = [step for _, steps in work for step in steps]
    ids = [step.id for step in rows]
    if site.cart_reuse == "carried":
        problem = with_carries(problem)
        rows, ids = _with_carry_rows(state, problem, rows)
    index = SnapshotIndex(
        origin=origin,
        steps=ids,
        requests=[mission.id for mission, steps in work if steps[0].is_task],
        moves=[mission.id for mission, steps in work if not steps[0].is_task],
        agvs=[agv.id for agv in agvs] + unpaid[:spare],
        carts=[cart.id for cart in stock],
        cart_types=list(site.carts),
        places=[site.places[place] for place in used_places(problem)] if len(forecast.rows) else [],
    )
    return without_unused_places(problem), _warm_start(state, problem, index, rows), index


def _with_carry_rows(state: SiteState, problem: Problem, steps: list[Step]) -> tuple[list[Step], list[int]]:
    """For each row, the step whose start it has, and its id. An idle carry starts with the step that it would serve."""
    carries, rows = open_carries(state), [steps[each] for each in rows_without_carries(problem).tolist()]
    ids = [step.id for step in rows]
    for row in problem.carry_rows.tolist():
        carry = carries.get(ids[row])
        rows[row], ids[row] = (rows[row], NO_STEP) if carry is None else (carry, carry.id)
    return rows, ids


def _agv_row(state: SiteState, agv: Agv, origin: int) -> AgvRow:
    place, free = state.after_locks(agv)
    return AgvRow(place, max(free - origin, -HORIZON))


def _cart_row(context: SiteContext, cart: Cart, origin: int) -> CartRow:
    place, free = cart_after_locks(context, cart)
    return CartRow(cart.cart_type, place or context.index.site.depot, max(free - origin, -HORIZON))


def _request_row(
    context: SiteContext, mission: Mission, steps: list[Step], origin: int, route_of: dict[int, int]
) -> RequestRow:
    state, ready = context.state, origin
    cart = None if mission.cart is None else state.carts[mission.cart]
    if cart is not None:
        ready = max(ready, cart_arrival(context, *cart_after_locks(context, cart), steps[0]))
    elif (previous := state.previous(steps[0])) is not None:
        ready = max(ready, cart_arrival(context, *cart_after(context, previous), steps[0]))
    tasks, duration, soon = [], context.index.duration, state.now + CALM_SECONDS
    aim = context.index.allowances.aim if context.mode.in_building else None
    for step in steps:  # some 15,000 at each event of a large site, so the common case calls little
        earliest = (step.earliest if step.earliest > ready else ready) - origin
        due = aim(step.earliest, step.latest) if aim else step.latest
        latest = due - origin if due > origin - HORIZON else -HORIZON
        price = CHANGE_PRICE if step.depart < soon and is_about_to_depart(state, step) else 0
        tasks.append(TaskRow(step.origin, step.destination, duration(step), earliest, latest, price))
        ready = origin
    return RequestRow(
        mission.cart_type,
        mission.priority,
        tasks,
        holds_cart=cart is not None,
        keeps_cart=cart is not None and cart.retired,
        agv=route_of.get(bound_agv(state, mission, steps[0]) or 0, NONE),
        is_move=not steps[0].is_task,
    )


def _warm_start(state: SiteState, problem: Problem, index: SnapshotIndex, rows: list[Step]) -> Solution:
    row_of = {step: row for row, step in enumerate(index.steps)}
    mission_rows = problem.tasks["request"].tolist()
    stock_at = {cart: position for position, cart in enumerate(index.carts, len(problem.requests))}
    routes = [tuple([row_of[step] for step in state.agvs[agv].route if step in row_of]) for agv in index.agvs]
    routes += [()] * (len(problem.agvs) - len(routes))

    starts = np.array([step.start for step in rows], np.int64) - index.origin
    sources = [NONE] * len(problem.requests)
    for cart in state.carts.values():
        source = stock_at.get(cart.id, NONE)
        for step in cart.route:
            if step in row_of and (taker := mission_rows[row_of[step]]) != source:
                sources[taker], source = source, taker
    return Solution(tuple(routes), np.maximum(starts, problem.tasks["earliest"]), np.array(sources, np.int64))
