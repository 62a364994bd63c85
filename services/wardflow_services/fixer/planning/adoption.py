"""Making a valid plan the current one, around whatever has happened since its snapshot."""

from collections.abc import Iterator

from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import empty_legs, new_carts
from wardflow_schemas.status import RequestPlanned
from wardflow_services.fixer.dispatch.notices import flag_if_late
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.fleet import drop_unused, new_agv, new_cart, spare_agvs, spare_carts
from wardflow_services.fixer.model.state import Cart, Index, Request, Stage, Task
from wardflow_services.fixer.planning.snapshot import bound_agv, is_about_to_depart, open_tasks


def is_overtaken(desk: Desk, solution: Solution, index: Index) -> bool:
    """Whether a task has been locked meanwhile on another AGV, or ahead of its turn in the plan."""
    for position, route in enumerate(solution.routes):
        agv, passed_open = index.agvs[position] if position < len(index.agvs) else None, False
        for each in route:
            task = desk.state.tasks.get(index.tasks[each])
            if task is not None and task.stage == Stage.OPEN:
                passed_open = True
            elif task is not None and (passed_open or task.agv != agv):
                return True
    return False


def adopt(desk: Desk, problem: Problem, solution: Solution, index: Index, *, outdated: bool) -> int:
    """Locks stay. Work that the plan can no longer place waits for the next. Returns the count of AGV changes."""
    state = desk.state
    still_open = [task for task in state.tasks.values() if task.stage == Stage.OPEN]
    promised = [(task, task.agv) for task in still_open if is_about_to_depart(desk, task)]
    for unit in (*state.agvs.values(), *state.carts.values()):
        del unit.route[len(desk.locked(unit)) :]
    for task in still_open:
        task.agv = task.cart = None
    _link_carts(desk, problem, solution, index)
    _fill_routes(desk, problem, solution, index)
    drop_unused(desk)
    if outdated:
        settle(desk)
        if any(state.tasks[each].agv is None for each in index.tasks if each in state.tasks):
            desk.want_plan()
    _announce(desk, still_open)
    return sum(task.agv not in (agv, None) for task, agv in promised)


def _chains(desk: Desk, solution: Solution, index: Index) -> Iterator[tuple[int | None, list[Request]]]:
    """Each cart of the plan (None for a new one), with its open requests. One that holds a cart begins a chain."""
    sources, count = solution.cart_sources.tolist(), len(index.requests)
    taker_of = {source: taker for taker, source in enumerate(sources)}
    for first, source in enumerate(sources):
        if 0 <= source < count:
            continue
        cart = None if source == NONE else index.carts[source - count]
        requests: list[Request] = []
        taker: int | None = first
        while taker is not None:
            if (request := desk.state.requests.get(index.requests[taker])) is not None:
                if request.cart is not None:
                    yield cart, requests
                    cart, requests = request.cart, []
                if desk.state.tasks[request.tasks[-1]].stage == Stage.OPEN:
                    requests.append(request)
            taker = taker_of.get(taker)
        yield cart, requests


def _link_carts(desk: Desk, problem: Problem, solution: Solution, index: Index) -> None:
    state = desk.state
    allowed = spare_carts(desk)
    needed, spare = new_carts(problem, solution.cart_sources).tolist(), problem.cart_types["spare"].tolist()
    for kind, count, left in zip(index.cart_types, needed, spare, strict=False):
        if kind in allowed and left != NONE:
            allowed[kind] += max(count - left, 0)  # the search found no other way to serve a request
    for request in state.requests.values():
        if request.cart is not None:
            _queue(desk, state.carts[request.cart], request)
    # A cart takes one chain only: joining two could make tasks wait on each other in a circle.
    claimed = set()
    chains = [chain for chain in _chains(desk, solution, index) if chain[1]]
    for source, requests in sorted(chains, key=lambda chain: chain[1][0].cart is None):
        kind, cart = requests[0].cart_type, state.carts.get(source or 0)
        if source is None and allowed.get(kind, 1) > 0:
            cart = new_cart(desk, kind)
            if kind in allowed:
                allowed[kind] -= 1
        if cart is not None and cart.id not in claimed and cart.in_service and (source is None or desk.is_paid(cart)):
            claimed.add(cart.id)
            for request in requests:
                if request.cart is None:
                    _queue(desk, cart, request)


def _queue(desk: Desk, cart: Cart, request: Request) -> None:
    for task in open_tasks(desk, request):
        task.cart = cart.id
        cart.route.append(task.id)


def _fill_routes(desk: Desk, problem: Problem, solution: Solution, index: Index) -> None:
    state, spare = desk.state, spare_agvs(desk)
    starts = (solution.starts + index.origin).tolist()
    legs, durations = empty_legs(problem, solution.routes).tolist(), problem.tasks["duration"].tolist()
    for position, route in enumerate(solution.routes):
        agv = state.agvs.get(index.agvs[position]) if position < len(index.agvs) else None
        if not route or (agv is not None and not agv.in_service):
            continue
        if spare is not None and (agv is None or not desk.is_paid(agv)) and (spare := spare - 1) < 0:
            continue
        agv = agv or new_agv(desk)
        for each in route:
            task = state.tasks.get(index.tasks[each])
            if task is None or task.stage != Stage.OPEN or task.cart is None:
                continue
            if state.options.one_agv and _bound_elsewhere(desk, task, agv.id):
                continue
            task.agv, task.start = agv.id, starts[each]
            task.depart, task.end = task.start - legs[each], task.start + durations[each]
            agv.route.append(task.id)


def _bound_elsewhere(desk: Desk, task: Task, agv: int) -> bool:
    return bound_agv(desk, open_tasks(desk, desk.state.requests[task.request])[0]) not in (agv, None)


def _announce(desk: Desk, tasks: list[Task]) -> None:
    for task in tasks:
        if task.agv is None:
            continue
        request = desk.state.requests[task.request]
        if not request.planned and task.id == request.tasks[-1]:
            request.planned = True
            start, end = desk.instant(desk.state.tasks[request.tasks[0]].start), desk.instant(task.end)
            desk.tell(RequestPlanned(**desk.stamp(), request=request.id, start=start, end=end))
        flag_if_late(desk, task)
