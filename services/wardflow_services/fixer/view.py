"""The state as the board and the metrics see it."""

from itertools import accumulate, takewhile

from msgspec import Struct

from wardflow_schemas.codec import pack
from wardflow_schemas.internal.views import AgvView, CartView, RequestView, Stage, TaskView, View, ViewPublished
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.model import state as kept
from wardflow_services.fixer.model.context import Desk
from wardflow_services.messaging.records import record_of

MAX_VIEW_TASKS = 20_000
_STAGES: tuple[Stage, ...] = ("open", "locked", "dispatched", "done")


class Gauges(Struct, frozen=True, kw_only=True):
    agvs_in_use: int  # under way on a task
    agvs_in_service: int
    carts_in_use: int  # held by a request
    open_tasks: int
    locked_tasks: int
    unplanned_tasks: int
    late_tasks: int
    planned_at: float | None
    waiting_since: float | None  # when the oldest event arrived that has no plan yet


def gauges(desk: Desk) -> Gauges:
    state, planning = desk.state, desk.state.planning
    tasks = [task for task in state.tasks.values() if task.stage != kept.Stage.DONE]
    given = desk.layout.agv_pool.size if state.settings is not None else None
    members = [agv for agv in state.agvs.values() if desk.is_paid(agv) and not agv.retired]
    return Gauges(
        agvs_in_use=len({task.agv for task in tasks if task.stage == kept.Stage.DISPATCHED}),
        agvs_in_service=(given or len(members)) - sum(agv.out for agv in members),
        carts_in_use=len({request.cart for request in state.requests.values()} - {None}),
        open_tasks=sum(task.stage == kept.Stage.OPEN for task in tasks),
        locked_tasks=sum(task.stage != kept.Stage.OPEN for task in tasks),
        unplanned_tasks=sum(task.agv is None for task in tasks),
        late_tasks=sum(task.agv is not None and task.start > task.latest for task in tasks),
        planned_at=planning.adopted_at,
        waiting_since=min(planning.arrivals + (planning.awaited.arrivals if planning.awaited else []), default=None),
    )


def publish_view(desk: Desk) -> None:
    state = desk.state
    state.viewed_at, state.view_due = state.wall, None
    message = ViewPublished(
        site=desk.site_id, run=None if desk.live else desk.key, at=state.wall, view=pack(_view(desk))
    )
    desk.effects.records.append(record_of(Topic.VIEWS, desk.key, message))


def _view(desk: Desk) -> View:
    state, site, planning = desk.state, desk.layout.site, desk.state.planning
    sizes = accumulate(len(request.tasks) for request in state.requests.values())
    shown = list(state.requests.values())[: len(list(takewhile(lambda size: size <= MAX_VIEW_TASKS, sizes)))]
    names = {request.id for request in shown}
    agvs = [
        AgvView(
            name=agv.name,
            place=agv.place,
            in_service=agv.in_service,
            route=tuple((task.request, task.number) for task in desk.tasks_of(agv) if task.request in names),
        )
        for agv in state.agvs.values()
    ]
    unused = [name for name in desk.layout.agv_pool.given if name not in state.agv_names]
    planned = sum(agv.name is None for agv in agvs)  # these will take the first of the unused names
    agvs += [AgvView(name=name, place=site.depot, in_service=True, route=()) for name in unused[planned:]]
    return View(
        site=site.id,
        version=site.version,
        timezone=site.timezone,
        places=site.places,
        cart_types=tuple(site.carts),
        now=state.now,
        planned_at=None if planning.adopted_at is None else int(planning.adopted_at),
        reoptimization_seconds=planning.seconds,
        planning=planning.wanted or planning.awaited is not None,
        failure=planning.failure,
        agvs=tuple(agvs),
        carts=tuple(_cart(desk, cart, cart.name) for cart in state.carts.values() if cart.name is not None),
        requests=tuple(
            RequestView(r.id, r.cart_type, r.priority, r.cancelled, tuple(_task(desk, t) for t in desk.tasks_of(r)))
            for r in shown
        ),
        omitted_requests=len(state.requests) - len(shown),
        ended=tuple(state.recently_ended),
    )


def _cart(desk: Desk, cart: kept.Cart, name: str) -> CartView:
    holder = desk.state.requests[desk.state.tasks[cart.route[0]].request] if cart.route else None
    return CartView(name, cart.cart_type, cart.place, cart.in_service, holder.id if holder and holder.cart else None)


def _task(desk: Desk, task: kept.Task) -> TaskView:
    wanted = task.number, task.origin, task.destination, task.earliest, task.latest, _STAGES[task.stage]
    if task.agv is None:
        return TaskView(*wanted, None, None, None, None, None)
    cart = None if task.cart is None else desk.cart_of(task).name
    return TaskView(*wanted, desk.agv_of(task).name, cart, task.depart, task.start, task.end)
