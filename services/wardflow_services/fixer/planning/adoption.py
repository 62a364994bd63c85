"""Making a valid plan the current one, around whatever has happened since its snapshot."""

from collections.abc import Iterator

from msgspec.structs import replace

from wardflow_planner.problem.carries import as_linked
from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import empty_legs, new_carts
from wardflow_schemas.status import RequestPlanned
from wardflow_services.fixer.dispatch.carries import bring_cart, drop_unplanned_carries, open_carries, release_carts
from wardflow_services.fixer.dispatch.notices import flag_if_late
from wardflow_services.fixer.dispatch.parking import Wishes, lift_parks
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import OPEN, Cart, Mission, Step
from wardflow_services.fixer.model.fleet import drop_unused, new_agv, new_cart, spare_agvs, spare_carts
from wardflow_services.fixer.model.state import SnapshotIndex
from wardflow_services.fixer.planning.snapshot import NO_STEP, bound_agv, is_about_to_depart


def is_overtaken(context: SiteContext, solution: Solution, index: SnapshotIndex) -> bool:
    """Whether a step has been locked meanwhile on another AGV, or ahead of its turn in the plan."""
    for position, route in enumerate(solution.routes):
        agv, passed_open = index.agvs[position] if position < len(index.agvs) else None, False
        for each in route:
            step = context.state.steps.get(index.steps[each])
            if index.steps[each] == NO_STEP or (step is not None and step.stage == OPEN):
                passed_open = True
            elif step is not None and (passed_open or step.agv != agv):
                return True
    return False


def adopt(context: SiteContext, problem: Problem, solution: Solution, index: SnapshotIndex, *, outdated: bool) -> int:
    """Locks stay. Work that the plan can no longer place waits for the next. Returns the count of AGV changes."""
    state = context.state
    lift_parks(state, up_to=OPEN)
    still_open = [step for step in state.steps.values() if step.stage == OPEN]
    promised = [(step, step.agv) for step in still_open if is_about_to_depart(state, step) and not step.serves]
    for unit in (*state.agvs.values(), *state.carts.values()):
        del unit.route[len(state.locked_steps(unit)) :]
    for step in still_open:
        step.agv = step.cart = None
    release_carts(state)
    _link_carts(context, problem, solution, index)
    index = _bring_carts(context, problem, index)
    wishes = _fill_routes(context, as_linked(problem, solution.cart_sources), solution, index)
    if outdated or wishes or context.index.site.parking:
        settle(context, wishes)
        if any(state.steps[each].agv is None for each in index.steps if each in state.steps):
            state.want_plan()
    drop_unused(context)
    _announce(context, still_open)
    return sum(step.agv not in (agv, None) for step, agv in promised)


def _chains(
    context: SiteContext, solution: Solution, index: SnapshotIndex
) -> Iterator[tuple[int | None, list[Mission]]]:
    """Each cart of the plan (None for a new one), with its open missions. One that holds a cart begins a chain."""
    state = context.state
    rows = [*map(state.requests.get, index.requests), *map(state.moves.get, index.moves)]
    sources, count = solution.cart_sources.tolist(), len(rows)
    taker_of = {source: taker for taker, source in enumerate(sources)}
    for first, source in enumerate(sources):
        if 0 <= source < count:
            continue
        cart = None if source == NONE else index.carts[source - count]
        missions: list[Mission] = []
        taker: int | None = first
        while taker is not None:
            if (mission := rows[taker]) is not None and mission.cart_type is not None:
                if mission.cart is not None:
                    yield cart, missions
                    cart, missions = mission.cart, []
                if state.steps[mission.steps[-1]].stage == OPEN:
                    missions.append(mission)
            taker = taker_of.get(taker)
        yield cart, missions


def _link_carts(context: SiteContext, problem: Problem, solution: Solution, index: SnapshotIndex) -> None:
    state = context.state
    allowed = spare_carts(context)
    needed, spare = new_carts(problem, solution.cart_sources).tolist(), problem.cart_types["spare"].tolist()
    for name, count, left in zip(index.cart_types, needed, spare, strict=False):
        if name in allowed and left != NONE:
            allowed[name] += max(count - left, 0)  # the search found no other way to serve a mission
    for mission in state.missions():
        if mission.cart is not None:
            _queue(context, state.carts[mission.cart], mission)
    # A cart takes one chain only: joining two could make steps wait on each other in a circle.
    claimed = set()
    chains = [chain for chain in _chains(context, solution, index) if chain[1]]
    for source, missions in sorted(chains, key=lambda chain: chain[1][0].cart is None):
        kind, cart = missions[0].cart_type, state.carts.get(source or 0)
        assert kind is not None
        if source is None and allowed.get(kind, 1) > 0:
            cart = new_cart(context, kind)
            if kind in allowed:
                allowed[kind] -= 1
        if cart is not None and cart.id not in claimed and cart.in_service and (source is None or state.is_paid(cart)):
            claimed.add(cart.id)
            for mission in missions:
                if mission.cart is None:
                    _queue(context, cart, mission)


def _queue(context: SiteContext, cart: Cart, mission: Mission) -> None:
    steps = context.state.steps
    for each in mission.steps:
        if (step := steps[each]).stage == OPEN:
            step.cart = cart.id
            cart.route.append(each)


def _bring_carts(context: SiteContext, problem: Problem, index: SnapshotIndex) -> SnapshotIndex:
    """Make the carries that the carts' routes now call for. Returns the index with those in their rows."""
    state, steps, carries = context.state, list(index.steps), open_carries(context.state)
    for row in problem.carry_rows.tolist():
        served, carry = state.steps.get(steps[row + 1]), None
        if served is not None and served.stage == OPEN and served.cart is not None:
            carry = bring_cart(context, served, carries.get(served.id))
        steps[row] = NO_STEP if carry is None else carry.id
    drop_unplanned_carries(context)
    return replace(index, steps=steps)


def _fill_routes(context: SiteContext, problem: Problem, solution: Solution, index: SnapshotIndex) -> Wishes:
    """Returns where the plan wants its AGVs to wait."""
    state, spare, wishes = context.state, spare_agvs(context), Wishes()
    one_agv = state.options.one_agv
    wanted = {park.route: park for park in solution.wanted_parks}
    starts = (solution.starts + index.origin).tolist()
    legs, durations = empty_legs(problem, solution.routes).tolist(), problem.tasks["duration"].tolist()
    for position, route in enumerate(solution.routes):
        agv = state.agvs.get(index.agvs[position]) if position < len(index.agvs) else None
        if not (route or position in wanted) or (agv is not None and not agv.in_service):
            continue
        if spare is not None and (agv is None or not state.is_paid(agv)) and (spare := spare - 1) < 0:
            continue
        agv = agv or new_agv(context)
        if park := wanted.get(position):
            following = index.steps[route[park.after]] if park.after < len(route) else None
            wishes[agv.id, following] = index.places[park.place]
        for each in route:
            step = state.steps.get(index.steps[each])
            if step is None or step.stage != OPEN or (step.cart is None and step.needs_cart):
                continue
            if (one_agv or step.purpose is not None) and _bound_elsewhere(context, step, agv.id):
                continue
            step.agv, step.start = agv.id, starts[each]
            step.depart, step.end = step.start - legs[each], step.start + durations[each]
            agv.route.append(step.id)
    return wishes


def _bound_elsewhere(context: SiteContext, step: Step, agv: int) -> bool:
    mission = context.state.mission_of(step)
    return bound_agv(context.state, mission, context.state.open_steps(mission)[0]) not in (agv, None)


def _announce(context: SiteContext, steps: list[Step]) -> None:
    state, outbox, instant = context.state, context.outbox, context.times.instant
    for task in steps:
        if task.agv is None or task.purpose is not None:
            continue
        request = state.requests[task.mission]
        if not request.planned and task.id == request.steps[-1]:
            request.planned = True
            start, end = instant(state.steps[request.steps[0]].start), instant(task.end)
            outbox.tell(RequestPlanned(**outbox.header(), request=request.id, start=start, end=end))
        if task.start > task.latest:
            flag_if_late(context, task)
