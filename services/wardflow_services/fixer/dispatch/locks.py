"""Locking tasks, and undoing that after an incident. Whatever a locked task waits on is locked too."""

from collections.abc import Callable, Iterator

from wardflow_services.fixer.dispatch.notices import announce_cart_move, withdraw_order
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.state import Stage, Task


def _neighbours(desk: Desk, task: Task, step: int) -> Iterator[Task]:
    """The tasks just before (-1) or after (+1) this one, for its request, its AGV and its cart."""
    state = desk.state
    sequences = [state.requests[task.request].tasks]
    if task.agv is not None:
        sequences.append(state.agvs[task.agv].route)
    if task.cart is not None:
        sequences.append(state.carts[task.cart].route)
    for sequence in sequences:
        if 0 <= (position := sequence.index(task.id) + step) < len(sequence):
            yield state.tasks[sequence[position]]


def _reach(desk: Desk, tasks: list[Task], step: int, wanted: Callable[[Task], bool]) -> list[Task]:
    found = {task.id: task for task in tasks if wanted(task)}
    waiting = list(found.values())
    for task in waiting:
        for other in _neighbours(desk, task, step):
            if other.id not in found and wanted(other):
                found[other.id] = other
                waiting.append(other)
    return waiting


def locked_from(desk: Desk, task: Task) -> list[Task]:
    """The task, if it is locked, and the locked tasks that wait on it."""
    return _reach(desk, [task], +1, lambda each: each.stage != Stage.OPEN)


def lock(desk: Desk, tasks: list[Task]) -> bool:
    """Lock the tasks with all that they wait on. If one of those has no AGV, lock nothing."""
    closure = _reach(desk, tasks, -1, lambda each: each.stage == Stage.OPEN)
    if any(task.agv is None for task in closure):
        return False
    for task in closure:
        task.stage = Stage.LOCKED
        desk.state.requests[task.request].cart = task.cart
        desk.state.revision += 1
        announce_cart_move(desk, task)
    return True


def reopen(desk: Desk, task: Task, reason: str) -> None:
    """Unlock the task and all that waits on it. They keep their places in the plan."""
    reopened = locked_from(desk, task)
    for each in reopened:
        _unlock(desk, each, reason if each is task else f"it waits on task {task.number} of {task.request}: {reason}")
    for each in reopened:
        request = desk.state.requests.get(each.request)
        if request is None or each.id not in request.tasks:
            continue
        if request.cancelled:
            drop_from(desk, each, reason)
        elif not request.loaded and all(
            t.stage == Stage.OPEN or t.cart != request.cart for t in desk.tasks_of(request)
        ):
            request.cart = None


def _unlock(desk: Desk, task: Task, reason: str) -> None:
    state, now = desk.state, desk.state.now
    if task.stage == Stage.OPEN:
        return
    agv, cart, request = desk.agv_of(task), desk.cart_of(task), state.requests[task.request]
    if desk.is_carrying(task):
        cart.place, cart.free = task.origin, now
        request.loaded = request.cart == cart.id
    elif task.moved_from is not None and cart.route[0] == task.id:
        cart.place, cart.free = task.origin, desk.arrival(cart.place, cart.free, task)
    if task.stage == Stage.DISPATCHED:
        arrives = now if desk.is_carrying(task) else min(task.start, desk.arrival(agv.place, task.depart, task))
        withdraw_order(desk, task, reason)
        agv.place, agv.free = task.origin, max(now, arrives)
    task.stage, task.started, task.moved_from = Stage.OPEN, False, None
    state.revision += 1


def take_off_agv(desk: Desk, task: Task) -> None:
    if task.agv is not None:
        desk.agv_of(task).route.remove(task.id)
        task.agv = None


def _unplan(desk: Desk, task: Task) -> None:
    take_off_agv(desk, task)
    if task.cart is not None:
        desk.cart_of(task).route.remove(task.id)
        task.cart = None


def take_off_cart(desk: Desk, task: Task, reason: str) -> None:
    """The task and the rest of its request are to get another cart."""
    request = desk.state.requests[task.request]
    reopen(desk, task, reason)
    request.cart, request.loaded = None, False
    if request.id in desk.state.requests:
        for each in desk.tasks_of(request):
            if each.stage == Stage.OPEN:
                _unplan(desk, each)


def drop_from(desk: Desk, task: Task, reason: str) -> None:
    """Remove the task and the rest of its request. The locked tasks of other requests stay locked."""
    state, request = desk.state, desk.state.requests[task.request]
    dropped = desk.tasks_of(request)[request.tasks.index(task.id) :]
    for each in dropped:
        _unlock(desk, each, reason)
    for each in dropped:
        _unplan(desk, each)
        request.tasks.remove(each.id)
        del state.tasks[each.id]
    if all(each.stage == Stage.DONE for each in desk.tasks_of(request)):
        desk.end_request(request, state.now)
