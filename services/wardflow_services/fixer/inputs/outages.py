"""AGVs and carts that leave service or come back, and tasks that are broken off."""

from collections.abc import Iterable

from wardflow_services.fixer.dispatch.locks import reopen, take_off_agv, take_off_cart
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.fleet import find_agv, find_cart, new_agv, new_cart
from wardflow_services.fixer.model.site_index import Refused
from wardflow_services.fixer.model.state import Cart, Stage, Task, Unit


def break_off(desk: Desk, task: Task, place: str | None, reason: str) -> None:
    """Withdraw a dispatch. If the task had started, it is taken up again from `place`."""
    agv, cart, carrying = desk.agv_of(task), desk.cart_of(task), desk.is_carrying(task)
    if place is not None:
        place = desk.layout.place(place)
        desk.layout.way(place, task.destination if carrying else desk.layout.site.depot)
        desk.layout.way(desk.layout.site.depot, place)
    reopen(desk, task, reason)
    if desk.live:
        task.delay = 0  # in a replay, a delay belongs to the task whichever attempt ends it
    if place is not None:
        agv.place, agv.free = place, desk.state.now
        if carrying:
            task.origin = cart.place = place


def take_agv_out(desk: Desk, name: str, place: str | None) -> None:
    agv = find_agv(desk, name)
    if agv is None:
        agv = new_agv(desk)
        agv.name, desk.state.agv_names[name] = name, agv.id
        fit_fleet(desk)
    elif agv.out:
        raise Refused(f"{name} is already out of service")
    elif agv.route and (task := desk.state.tasks[agv.route[0]]).stage == Stage.DISPATCHED:
        break_off(desk, task, place, f"{name} is out of service")
    agv.out = True


def bring_agv_back(desk: Desk, name: str, place: str | None) -> None:
    agv = find_agv(desk, name)
    if agv is None or not agv.out:
        raise Refused(f"{name} is not out of service")
    place = desk.layout.site.depot if place is None else desk.layout.place(place)
    desk.layout.way(place, desk.layout.site.depot)
    agv.place, agv.free, agv.out = place, desk.state.now, False


def withdraw_cart(desk: Desk, name: str) -> None:
    cart = find_cart(desk, name)
    if isinstance(cart, str):
        cart = new_cart(desk, cart)
        cart.name, desk.state.cart_names[name] = name, cart.id
        fit_fleet(desk)
    elif cart.out:
        raise Refused(f"{name} is already withdrawn")
    cart.out = True
    while task := next((task for task in desk.tasks_of(cart) if not desk.is_carrying(task)), None):
        take_off_cart(desk, task, f"{name} is withdrawn")
    for request in desk.state.requests.values():
        if request.cart == cart.id:
            request.cart, request.loaded = None, False
    for task in desk.state.tasks.values():
        if task.cart == cart.id and task.stage == Stage.DONE:
            task.cart = None


def return_cart(desk: Desk, name: str, place: str | None) -> None:
    cart = find_cart(desk, name)
    if not isinstance(cart, Cart) or not cart.out:
        raise Refused(f"{name} is not withdrawn")
    if place is not None and not cart.route:
        cart.place = desk.layout.place(place)
    cart.free, cart.out = desk.state.now, False
    if cart.place is None:  # it was never used, and is a spare again
        del desk.state.carts[cart.id], desk.state.cart_names[name]


def fit_fleet(desk: Desk) -> None:
    """Give up planned AGVs and carts for which the given fleet no longer has a name."""
    state, reason = desk.state, "the fleet has become smaller"
    for agv in _surplus(state.agvs.values(), desk.layout.agv_pool.size):
        while agv.route:
            task = state.tasks[agv.route[0]]
            reopen(desk, task, reason)
            take_off_agv(desk, task)
    for kind, pool in desk.layout.cart_pools.items():
        for cart in _surplus((cart for cart in state.carts.values() if cart.cart_type == kind), pool.size):
            while cart.route:
                take_off_cart(desk, state.tasks[cart.route[0]], reason)


def _surplus(units: Iterable[Unit], size: int | None) -> list[Unit]:
    members = sorted((unit for unit in units if not unit.retired), key=lambda unit: unit.name is None)
    return [] if size is None else [unit for unit in members[size:] if unit.name is None]
