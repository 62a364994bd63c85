"""The open work as the planner's problem, with the current plan as its warm start."""

import numpy as np

from wardflow_planner.problem.model import AGV, CART, CART_TYPE, HORIZON, NONE, REQUEST, TASK, Problem, Solution
from wardflow_schemas.day import PRIORITIES
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.fleet import spare_agvs, spare_carts
from wardflow_services.fixer.model.state import Agv, Cart, Index, Request, Stage, Task

CALM_SECONDS = 300  # a task that departs sooner than this is about to depart
CHANGE_PRICE = 30  # the seconds of empty travel that moving such a task to another AGV must save


def is_about_to_depart(desk: Desk, task: Task) -> bool:
    soon = task.agv is not None and task.depart < desk.state.now + CALM_SECONDS
    return soon and desk.is_paid(desk.agv_of(task))


def open_tasks(desk: Desk, request: Request) -> list[Task]:
    return [task for task in desk.tasks_of(request) if task.stage == Stage.OPEN]


def bound_agv(desk: Desk, first_open: Task) -> int | None:
    """Under `one_agv`, the AGV that has begun the request, while it can go on."""
    previous = desk.previous(first_open) if desk.state.options.one_agv else None
    return previous.agv if previous is not None and desk.agv_of(previous).in_service else None


def take_snapshot(desk: Desk, origin: int) -> tuple[Problem, Solution, Index] | None:
    """None if there is no open work that an AGV and a cart in service could take."""
    state, layout, site = desk.state, desk.layout, desk.layout.site
    spare, spares = spare_agvs(desk), spare_carts(desk)
    agvs = [agv for agv in state.agvs.values() if agv.in_service and desk.is_paid(agv)]
    carts = [cart for cart in state.carts.values() if cart.in_service and desk.is_paid(cart)]
    lacking = {kind for kind, left in spares.items() if not left} - {cart.cart_type for cart in carts}
    work = [
        (request, tasks)
        for request in state.requests.values()
        if (request.cart is not None or request.cart_type not in lacking) and (tasks := open_tasks(desk, request))
    ]
    if not work or (not agvs and spare == 0):
        return None
    held = {request.cart for request, _ in work}
    stock = [cart for cart in carts if cart.id not in held]
    standing = spare is not None and not state.options.hindsight  # the whole given fleet is there from the start
    at_depot = [(layout.places[site.depot], 0)] * (spare or 0) if standing else []

    cart_types = [(kind.cost, spares.get(name, NONE)) for name, kind in site.carts.items()]
    retired = {cart.id for cart in state.carts.values() if cart.retired} & held  # a type apart, so none is handed on
    route_of = {agv.id: position for position, agv in enumerate(agvs)}
    requests = [
        (
            len(cart_types) if request.cart in retired else layout.cart_types[request.cart_type],
            PRIORITIES.index(request.priority),
            request.cart is not None,
            route_of.get(bound_agv(desk, tasks[0]) or 0, NONE),
        )
        for request, tasks in work
    ]
    task_table = np.array(_task_rows(desk, work, origin), TASK)
    agv_table = np.array([_comes_free(desk, agv, origin) for agv in agvs] + at_depot, AGV)
    cart_table = np.array([(layout.cart_types[c.cart_type], *_comes_free(desk, c, origin)) for c in stock], CART)

    columns = [task_table["origin"], task_table["destination"], agv_table["place"], cart_table["place"]]
    in_use = np.unique(np.concatenate([*columns, [layout.places[site.depot]]]))
    for column in columns:
        column[:] = np.searchsorted(in_use, column)
    closes = None if state.replay is None or site.closes is None else state.replay.day_start + site.closes - origin
    problem = Problem(
        travel=layout.travel[np.ix_(in_use, in_use)],
        depot=int(np.searchsorted(in_use, layout.places[site.depot])),
        tasks=task_table,
        requests=np.array(requests, REQUEST),
        cart_types=np.array(cart_types + [(0, 0)] * bool(retired), CART_TYPE),
        agv_cost=float(site.agv.cost),
        empty_second_cost=site.agv.cost_per_empty_minute / 60,
        agvs=agv_table,
        carts=cart_table,
        spare_agvs=0 if standing else spare,
        returns=not desk.live,
        closes=closes,
        same_place=layout.same_place,
        one_agv=state.options.one_agv,
        keep_slack=standing,
    )
    unpaid = [agv.id for agv in state.agvs.values() if not desk.is_paid(agv)]
    index = Index(
        origin=origin,
        tasks=[task.id for _, tasks in work for task in tasks],
        requests=[request.id for request, _ in work],
        agvs=[agv.id for agv in agvs] + unpaid[:spare],
        carts=[cart.id for cart in stock],
        cart_types=list(site.carts),
    )
    return problem, _warm_start(desk, problem, index), index


def _position(desk: Desk, unit: Agv | Cart) -> tuple[str | None, int]:
    locked = desk.locked(unit)
    return (locked[-1].destination, locked[-1].end) if locked else (unit.place, unit.free)


def _comes_free(desk: Desk, unit: Agv | Cart, origin: int) -> tuple[int, int]:
    place, free = _position(desk, unit)
    return desk.layout.places[place or desk.layout.site.depot], max(free - origin, -HORIZON)


def _task_rows(desk: Desk, work: list[tuple[Request, list[Task]]], origin: int) -> list[tuple[int, ...]]:
    rows: list[tuple[int, ...]] = []
    places = desk.layout.places
    for position, (request, tasks) in enumerate(work):
        ready = origin
        if request.cart is not None:
            ready = max(ready, desk.arrival(*_position(desk, desk.state.carts[request.cart]), tasks[0]))
        elif (previous := desk.previous(tasks[0])) is not None:
            ready = max(ready, desk.arrival(previous.destination, previous.end, tasks[0]))
        for task in tasks:
            way = places[task.origin], places[task.destination], desk.duration(task)
            window = max(task.earliest, ready) - origin, max(task.latest - origin, -HORIZON)
            rows.append((position, *way, *window, CHANGE_PRICE * is_about_to_depart(desk, task)))
            ready = origin
    return rows


def _warm_start(desk: Desk, problem: Problem, index: Index) -> Solution:
    state = desk.state
    task_at = {task: position for position, task in enumerate(index.tasks)}
    request_at = {request: position for position, request in enumerate(index.requests)}
    stock_at = {cart: position for position, cart in enumerate(index.carts, len(request_at))}
    routes = [tuple(task_at[task] for task in state.agvs[agv].route if task in task_at) for agv in index.agvs]
    routes += [()] * (len(problem.agvs) - len(routes))

    starts = np.array([state.tasks[task].start for task in index.tasks], np.int64) - index.origin
    sources = [NONE] * len(request_at)
    for cart in state.carts.values():
        source = stock_at.get(cart.id, NONE)
        for task in cart.route:
            if task in task_at and (taker := request_at[state.tasks[task].request]) != source:
                sources[taker], source = source, taker
    return Solution(tuple(routes), np.maximum(starts, problem.tasks["earliest"]), np.array(sources, np.int64))
