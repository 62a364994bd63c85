"""Reports that were written while a task was under way, and arrive after the clock has ended it.

Under `completion = "clock"` a task is only presumed to have ended. Such a task keeps the id of its order, and a
delivered request is kept for a while, so that the fleet's word can still undo that.
"""

from wardflow_schemas.status import RequestReopened
from wardflow_services.fixer.dispatch.locks import take_off_cart
from wardflow_services.fixer.dispatch.notices import withdraw_order
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, Mission, Step, StepStage
from wardflow_services.fixer.model.state import SiteState


def _request(state: SiteState, name: str) -> tuple[Mission, list[Step]] | None:
    if (request := state.requests.get(name)) is not None:
        return request, state.steps_of(request)
    return None if (kept := state.presumed.get(name)) is None else (kept.request, kept.tasks)


def _ended_tasks(state: SiteState) -> list[Step]:
    ended = [step for step in state.steps.values() if step.stage == StepStage.DONE]
    return ended + [task for kept in state.presumed.values() for task in kept.tasks]


def _is_presumed(context: SiteContext, task: Step, written: int | None) -> bool:
    """Whether only the clock says that the task has ended, and had not said so yet when the report was written."""
    found = _request(context.state, task.mission)
    if written is None or found is None or found[0].cancelled or task.stage != StepStage.DONE or written >= task.end:
        return False
    onward = found[1][found[1].index(task) :]
    ended = [each for each in onward if each.stage == StepStage.DONE]
    return not any(each.started for each in onward[1:]) and all(
        each.order is not None and each.cart in context.state.carts for each in ended
    )


def presumed_task(context: SiteContext, request: str, number: int, written: int | None) -> Step | None:
    _, tasks = _request(context.state, request) or (None, [])
    task = next((task for task in tasks if task.number == number), None)
    return task if task and _is_presumed(context, task, written) and task.depart <= (written or 0) else None


def presumed_tasks(context: SiteContext, agv: Agv, written: int | None) -> list[Step]:
    """Those of one AGV, the latest first."""
    own = [task for task in _ended_tasks(context.state) if task.agv == agv.id] if written is not None else []
    return sorted(
        (task for task in own if _is_presumed(context, task, written)), key=lambda task: (-task.end, -task.id)
    )


def never_started(context: SiteContext, step: Step) -> None:
    """Keep the clock from saying that a step which is about to be withdrawn has its cart aboard."""
    if not step.started:
        step.start = max(step.start, context.state.now)


def _reopen_request(context: SiteContext, name: str, reason: str) -> Mission:
    state = context.state
    if (kept := state.presumed.pop(name, None)) is not None:
        state.requests[name] = kept.request
        state.steps |= {task.id: task for task in kept.tasks}
        del state.ended_ids[name]
        state.recently_ended = [each for each in state.recently_ended if each.id != name]
        context.outbox.tell(RequestReopened(**context.outbox.header(), request=name, reason=reason))
    state.revision += 1
    return state.requests[name]


def _is_used_since(state: SiteState, cart: Cart, task: Step) -> bool:
    later = [each for each in _ended_tasks(state) if each.cart == cart.id and each.end >= task.end]
    later += [step for step in state.route_of(cart) if state.has_started(step)]
    loaded = any(
        mission.loaded and mission.cart == cart.id and mission.id != task.mission for mission in state.missions()
    )
    return loaded or any(step.mission != task.mission for step in later)


def take_up_again(context: SiteContext, task: Step, written: int, place: str | None, reason: str) -> None:
    """The task was broken off at `place`, so it and the rest of its request are still to be done."""
    state, request = context.state, _reopen_request(context, task.mission, reason)
    agv, cart, aboard = state.agv_of(task), state.cart_of(task), task.started or task.start < written
    onward = state.steps_of(request)[request.steps.index(task.id) :]
    undone = [each for each in onward if each.stage == StepStage.DONE]
    if len(undone) < len(onward):
        never_started(context, onward[len(undone)])
        take_off_cart(context, onward[len(undone)], f"it waits on task {task.number}: {reason}")
    if agv.free == task.end and state.under_way(agv) is None:
        agv.place = place or task.origin
    origin = place if aboard and place is not None else task.origin
    request.cart, request.loaded = None, False
    if not cart.in_service or _is_used_since(state, cart, task):
        request.lost_cart = cart.name
    else:
        while cart.route:
            take_off_cart(context, state.steps[cart.route[0]], f"its cart is still needed for {request.id}")
        cart.place, cart.free = origin, state.now
        if aboard or ((previous := state.previous(task)) is not None and previous.cart == cart.id):
            request.cart, request.loaded = cart.id, aboard
    for each in undone:
        if each is not task or not aboard:
            never_started(context, each)
        each.stage = StepStage.DISPATCHED
        withdraw_order(context, each, reason)
        each.stage, each.agv, each.cart, each.started, each.moved_from = StepStage.OPEN, None, None, False, None
    task.origin, task.delay = origin, 0


def resume(context: SiteContext, task: Step, seconds: int) -> bool:
    """Put a delayed task under way again, unless it is over even so, or its AGV or its cart has gone on since."""
    state = context.state
    agv, cart = state.agv_of(task), state.cart_of(task)
    _, tasks = _request(state, task.mission) or (None, [])
    following = [*tasks[tasks.index(task) + 1 :], *state.route_of(agv), *state.route_of(cart)]
    if (
        task.end - task.delay + seconds <= state.now
        or agv.free != task.end
        or not (agv.in_service and cart.in_service)
        or any(step.stage != StepStage.OPEN for step in following)
        or _is_used_since(state, cart, task)
    ):
        return False
    _reopen_request(context, task.mission, "the task is delayed").cart = cart.id
    task.stage, cart.place, cart.free = StepStage.DISPATCHED, task.origin, task.start
    agv.route.insert(0, task.id)
    cart.route.insert(0, task.id)
    return True
