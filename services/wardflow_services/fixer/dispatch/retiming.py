"""Making the plan hold again after something has changed under it."""

from collections import Counter, defaultdict
from itertools import chain, pairwise

from wardflow_planner.problem.model import NO_WAY
from wardflow_services.fixer.dispatch.locks import locked_from, reopen, take_off_agv, take_off_cart
from wardflow_services.fixer.dispatch.notices import announce_cart_move, flag_if_late, send_order
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.fleet import drop_unused
from wardflow_services.fixer.model.state import Agv, Cart, Stage, Task


def settle(desk: Desk) -> None:
    """Take out of the plan what can no longer be done, and move the rest. Ask for a new plan if either hurts."""
    state = desk.state
    while True:
        cuts = [_cut_agv(desk, agv) for agv in state.agvs.values()]
        cuts += [_cut_cart(desk, cart) for cart in state.carts.values()]
        if any(cuts):
            desk.want_plan()
        elif not _release_slipped(desk, _retime(desk)):
            break
    drop_unused(desk)
    state.revision += 1


def _cut_agv(desk: Desk, agv: Agv) -> bool:
    place, cut = agv.place, False
    for task in desk.tasks_of(agv):
        if task.id not in desk.state.tasks:
            continue
        if task.stage == Stage.DISPATCHED or (agv.in_service and desk.layout.leg(place, task.origin) < NO_WAY):
            place = task.destination
            continue
        reopen(desk, task, "its AGV can no longer do it")
        take_off_agv(desk, task)
        cut = True
    return cut


def _cut_cart(desk: Desk, cart: Cart) -> bool:
    place = cart.place
    for task in desk.tasks_of(cart):
        if not _may_have(desk, task, cart, place):
            take_off_cart(desk, task, "its cart is not available")
            return True
        place = task.destination
    return False


def _may_have(desk: Desk, task: Task, cart: Cart, place: str | None) -> bool:
    request, previous = desk.state.requests[task.request], desk.previous(task)
    if desk.is_carrying(task):
        return True
    if not cart.in_service:
        return cart.retired and not cart.out and request.cart == cart.id
    if place is None or request.loaded or (previous is not None and previous.cart == cart.id):
        return True
    return place == task.origin if desk.layout.same_place else desk.layout.leg(place, task.origin) < NO_WAY


def _retime(desk: Desk) -> list[Task]:
    """Time every planned task after those that it waits on. Returns the tasks that this made later than allowed."""
    state = desk.state
    on_agv = {after: before for agv in state.agvs.values() for before, after in pairwise(agv.route)}
    on_cart = {after: before for cart in state.carts.values() for before, after in pairwise(cart.route)}
    planned = [task for task in state.tasks.values() if task.cart is not None and task.stage != Stage.DONE]
    on_request = {
        task.id: previous.id
        for task in planned
        if (previous := desk.previous(task)) and previous.cart not in (task.cart, None) and previous.stage != Stage.DONE
    }
    successors, waits = defaultdict(list), Counter[int]()
    for after, before in chain(on_agv.items(), on_cart.items(), on_request.items()):
        successors[before].append(after)
        waits[after] += 1
    ready, slipped = [task for task in planned if not waits[task.id]], []
    for task in ready:
        was = task.start
        _time(desk, task, state.tasks.get(on_agv.get(task.id, 0)), state.tasks.get(on_cart.get(task.id, 0)))
        if task.start > max(was, task.latest) and task.agv is not None:
            slipped.append(task)
        for after in successors.get(task.id, ()):
            waits[after] -= 1
            if not waits[after]:
                ready.append(state.tasks[after])
    return slipped


def _time(desk: Desk, task: Task, on_agv: Task | None, on_cart: Task | None) -> None:
    """A task with no AGV is timed as if one stood ready, so that what waits on it has an estimate."""
    if desk.is_carrying(task):
        return
    cart, previous = desk.cart_of(task), desk.previous(task)
    start = desk.arrival(*((on_cart.destination, on_cart.end) if on_cart else (cart.place, cart.free)), task)
    if previous is not None and previous.cart != task.cart:
        start = max(start, desk.arrival(previous.destination, previous.end, task))
    if task.stage == Stage.DISPATCHED:
        if start > task.start:
            task.start, task.end = start, start + desk.duration(task)
            send_order(desk, task)
    else:
        free, leg = desk.state.now, 0
        if task.agv is not None:
            agv = desk.agv_of(task)
            free = max(free, on_agv.end if on_agv else agv.free)
            leg = desk.layout.leg(on_agv.destination if on_agv else agv.place, task.origin)
        task.start = max(start, free + leg, task.start if task.stage == Stage.LOCKED else task.earliest)
        task.depart, task.end = task.start - leg, task.start + desk.duration(task)
    if task.stage != Stage.OPEN:
        announce_cart_move(desk, task)


def _release_slipped(desk: Desk, slipped: list[Task]) -> bool:
    """Give the search back the locked tasks that have become late, unless an AGV is under way on their account."""
    released = False
    for task in slipped:
        desk.want_plan()
        if task.stage == Stage.LOCKED and all(each.stage == Stage.LOCKED for each in locked_from(desk, task)):
            reopen(desk, task, "it has become late")
            released = True
        elif task.stage != Stage.OPEN:
            flag_if_late(desk, task)
    return released
