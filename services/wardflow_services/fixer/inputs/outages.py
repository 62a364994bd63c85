"""AGVs and carts that leave service or come back, and steps that are broken off."""

from collections.abc import Iterable

from wardflow_services.fixer.dispatch.locks import drop_from, reopen, take_off_agv, take_off_cart
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Cart, FleetUnit, Step, StepStage
from wardflow_services.fixer.model.fleet import find_agv, find_cart, give_agv_name, new_agv, new_cart
from wardflow_services.fixer.model.site_index import InputRefused


def break_off(context: SiteContext, step: Step, place: str | None, reason: str) -> None:
    """Withdraw a dispatch. A step whose cart was aboard is taken up again from `place`; a park or charge is over."""
    state, index = context.state, context.index
    agv = state.agv_of(step)
    aboard = state.cart_of(step) if step.needs_cart and state.has_started(step) else None
    if place is not None:
        place = index.place(place)
        index.check_way(place, step.destination if aboard else index.site.depot)
        index.check_way(index.site.depot, place)
    reopen(context, step, reason)
    if not step.needs_cart:
        drop_from(context, step, reason)
    if not context.mode.delay_outlasts_failure:
        step.delay = 0
    if place is not None:
        agv.place, agv.free = place, state.now
        if aboard:
            step.origin = aboard.place = place


def take_agv_out(context: SiteContext, name: str, place: str | None) -> None:
    agv = find_agv(context, name)
    if agv is None:
        agv = new_agv(context)
        give_agv_name(context, agv, name)
        fit_fleet(context)
    elif agv.out:
        raise InputRefused(f"{name} is already out of service")
    elif step := context.state.under_way(agv):
        break_off(context, step, place, f"{name} is out of service")
    agv.out = True


def bring_agv_back(context: SiteContext, name: str, place: str | None) -> None:
    agv = find_agv(context, name)
    if agv is None or not agv.out:
        raise InputRefused(f"{name} is not out of service")
    place = context.index.site.depot if place is None else context.index.place(place)
    context.index.check_way(place, context.index.site.depot)
    agv.place, agv.free, agv.out = place, context.state.now, False


def withdraw_cart(context: SiteContext, name: str) -> None:
    cart = find_cart(context, name)
    if isinstance(cart, str):
        cart = new_cart(context, cart)
        cart.name, context.state.cart_names[name] = name, cart.id
        fit_fleet(context)
    elif cart.out:
        raise InputRefused(f"{name} is already withdrawn")
    cart.out = True
    while step := next((step for step in context.state.route_of(cart) if not context.state.has_started(step)), None):
        take_off_cart(context, step, f"{name} is withdrawn")
    for mission in context.state.missions():
        if mission.cart == cart.id:
            mission.cart, mission.loaded = None, False
    for step in context.state.steps.values():
        if step.cart == cart.id and step.stage == StepStage.DONE:
            step.cart = None


def return_cart(context: SiteContext, name: str, place: str | None) -> None:
    cart = find_cart(context, name)
    if not isinstance(cart, Cart) or not cart.out:
        raise InputRefused(f"{name} is not withdrawn")
    if place is not None and not cart.route:
        cart.place = context.index.place(place)
    cart.free, cart.out = context.state.now, False
    if cart.place is None:  # it was never used, and is a spare again
        del context.state.carts[cart.id], context.state.cart_names[name]


def fit_fleet(context: SiteContext) -> None:
    """Give up planned AGVs and carts for which the given fleet no longer has a name."""
    state, reason = context.state, "the fleet has become smaller"
    for agv in _surplus(state.agvs.values(), context.index.agv_pool.size):
        while agv.route:
            step = state.steps[agv.route[0]]
            reopen(context, step, reason)
            take_off_agv(state, step)
    for kind, pool in context.index.cart_pools.items():
        for cart in _surplus((cart for cart in state.carts.values() if cart.cart_type == kind), pool.size):
            while cart.route:
                take_off_cart(context, state.steps[cart.route[0]], reason)


def _surplus(units: Iterable[FleetUnit], size: int | None) -> list[FleetUnit]:
    members = sorted((unit for unit in units if not unit.retired), key=lambda unit: unit.name is None)
    return [] if size is None else [unit for unit in members[size:] if unit.name is None]
