"""The state as the board and the metrics see it."""

from itertools import accumulate, takewhile

from msgspec import Struct

from wardflow_schemas.codec import pack
from wardflow_schemas.internal.views import (
    AgvView,
    CartView,
    MoveView,
    RequestView,
    Stage,
    TaskView,
    View,
    ViewPublished,
)
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.dispatch.silence import overdue_steps
from wardflow_services.fixer.model.batteries import is_charging, known_level
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, Mission, Step, StepStage
from wardflow_services.fixer.model.state import SiteState

MAX_VIEW_TASKS = 20_000
_STAGES: tuple[Stage, ...] = ("open", "locked", "dispatched", "done")


class Gauges(Struct, frozen=True, kw_only=True):
    agvs_in_use: int  # under way on a task or a move
    agvs_in_service: int
    agvs_charging: int
    agvs_below_reserve: int  # of those in service
    batteries: dict[str, float]  # the known levels, by AGV
    carts_in_use: int  # held by a request or a carry
    open_tasks: int
    locked_tasks: int
    unplanned_tasks: int
    late_tasks: int
    overdue_since: int | None  # when the oldest report was due that the fleet still owes, usual hold-ups allowed
    clock: float  # the site's
    planned_at: float | None
    waiting_since: float | None  # when the oldest event arrived that has no plan yet


def gauges(context: SiteContext) -> Gauges:
    state, planning = context.state, context.state.planning
    steps = [step for step in state.steps.values() if step.stage != StepStage.DONE]
    tasks = [step for step in steps if step.is_task]
    given = context.index.agv_pool.size if state.settings is not None else None
    members = [agv for agv in state.agvs.values() if state.is_paid(agv) and not agv.retired]
    levels = {agv: level for agv in members if (level := known_level(context, agv)) is not None}
    due = [step.overdue_since for step in overdue_steps(context) if step.overdue_since]
    return Gauges(
        agvs_in_use=len({step.agv for step in steps if step.stage == StepStage.DISPATCHED}),
        agvs_in_service=(given or len(members)) - sum(agv.out for agv in members),
        agvs_charging=sum(agv.in_service and is_charging(context, agv) for agv in members),
        agvs_below_reserve=sum(agv.in_service and level < (_reserve(context) or 0) for agv, level in levels.items()),
        batteries={agv.name: level for agv, level in levels.items() if agv.name is not None},
        carts_in_use=len({mission.cart for mission in state.missions()} - {None}),
        open_tasks=sum(task.stage == StepStage.OPEN for task in tasks),
        locked_tasks=sum(task.stage != StepStage.OPEN for task in tasks),
        unplanned_tasks=sum(task.agv is None for task in tasks),
        late_tasks=sum(task.agv is not None and task.start > task.latest for task in tasks),
        overdue_since=min(due) + context.index.allowances.margin if due else None,
        clock=state.wall,
        planned_at=planning.adopted_at,
        waiting_since=min(planning.arrivals + (planning.awaited.arrivals if planning.awaited else []), default=None),
    )


def _reserve(context: SiteContext) -> float | None:
    battery = context.index.site.agv.battery
    return battery.reserve if battery and context.mode.drains else None


def publish_view(context: SiteContext) -> None:
    state = context.state
    state.viewed_at, state.view_due = state.wall, None
    message = ViewPublished(site=context.outbox.site_id, run=context.mode.run, at=state.wall, view=pack(_view(context)))
    context.outbox.send(Topic.VIEWS, message)


def _view(context: SiteContext) -> View:
    state, site, planning = context.state, context.index.site, context.state.planning
    sizes = accumulate(len(request.steps) for request in state.requests.values())
    shown = list(state.requests.values())[: len(list(takewhile(lambda size: size <= MAX_VIEW_TASKS, sizes)))]
    names = {request.id for request in shown}
    agvs = [_agv(context, agv, names) for agv in state.agvs.values()]
    unused = [name for name in context.index.agv_pool.given if name not in state.agv_names]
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
        carts=tuple(_cart(state, cart, cart.name) for cart in state.carts.values() if cart.name is not None),
        requests=tuple(_request(state, request) for request in shown),
        omitted_requests=len(state.requests) - len(shown),
        ended=tuple(state.recently_ended),
        reserve=_reserve(context),
        chargers=sum(site.chargers.values()),
    )


def _agv(context: SiteContext, agv: Agv, shown: set[str]) -> AgvView:
    state = context.state
    route = state.route_of(agv)
    return AgvView(
        name=agv.name,
        place=agv.place,
        in_service=agv.in_service,
        route=tuple((step.mission, step.number) for step in route if step.is_task and step.mission in shown),
        moves=tuple(_move(state, step) for step in route if not step.is_task),
        battery=known_level(context, agv),
        charging=is_charging(context, agv),
        trouble=agv.trouble or _silence(state, agv),
    )


def _silence(state: SiteState, agv: Agv) -> str:
    step = state.under_way(agv)
    if step is None or not step.flagged_overdue:
        return ""
    return f"is overdue with {step.mission if step.is_task else f'its {step.purpose}'}"


def _cart(state: SiteState, cart: Cart, name: str) -> CartView:
    first = state.steps[cart.route[0]] if cart.route else None
    holder = first.mission if first and first.is_task and state.mission_of(first).cart else None
    return CartView(name, cart.cart_type, cart.place, cart.in_service, holder)


def _request(state: SiteState, request: Mission) -> RequestView:
    assert request.cart_type is not None
    tasks = tuple(_task(state, task) for task in state.steps_of(request))
    return RequestView(request.id, request.cart_type, request.priority, request.cancelled, tasks)


def _task(state: SiteState, task: Step) -> TaskView:
    wanted = task.number, task.origin, task.destination, task.earliest, task.latest, _STAGES[task.stage]
    if task.agv is None:
        return TaskView(*wanted, None, None, None, None, None)
    cart = None if task.cart is None else state.cart_of(task).name
    return TaskView(*wanted, state.agv_of(task).name, cart, task.depart, task.start, task.end)


def _move(state: SiteState, step: Step) -> MoveView:
    assert step.purpose is not None
    return MoveView(
        id=step.mission,
        purpose=step.purpose,
        cart=None if step.cart is None else state.cart_of(step).name,
        origin=step.origin,
        destination=step.destination,
        stage=_STAGES[step.stage],
        depart=step.depart,
        start=step.start,
        end=step.end,
    )
