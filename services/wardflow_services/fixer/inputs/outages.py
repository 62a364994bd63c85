"""AGVs and carts that leave service or come back, and steps that are broken off."""

from collections.abc import Iterable

from wardflow_services.fixer.dispatch.locks import drop_from, reopen, take_off_agv, take_off_cart
from wardflow_services.fixer.inputs.late_reports import never_started, presumed_tasks, take_up_again
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, FleetUnit, Step, StepStage
from wardflow_services.fixer.model.fleet import find_agv, find_cart, give_agv_name, new_agv, new_cart
from wardflow_services.fixer.model.site_index import InputRefused

PARK_RETRY_SECONDS = 30


def stopping_place(context: SiteContext, name: str | None, bound_for: str) -> str | None:
    """The place at which a step was broken off, from which there must be a way on."""
    if name is None:
        return None
    index, place = context.index, context.index.place(name)
    index.check_way(place, bound_for)
    index.check_way(index.site.depot, place)
    return place


def break_off(context: SiteContext, step: Step, place: str | None, reason: str, written: int | None = None) -> None:
    """Withdraw a dispatch. A step whose cart was aboard is taken up again from `place`; a park or charge is over."""
    state, index = context.state, context.index
    agv = state.agv_of(step)
    begun = state.has_started(step) and (written is None or step.started or step.start < written)
    aboard = state.cart_of(step) if step.needs_cart and begun else None
    place = stopping_place(context, place, step.destination if aboard else index.site.depot)
    if not begun and state.has_started(step):
        never_started(context, step)
    reopen(context, step, reason)
    if not step.needs_cart:
        drop_from(context, step, reason)
    if step.purpose == "park":
        agv.parks_from = state.now + PARK_RETRY_SECONDS
    if not context.mode.delay_outlasts_failure:
        step.delay = 0
    if place is not None:
        agv.place, agv.free = place, state.now
        if aboard:
            step.origin = aboard.place = place


def take_agv_out(
    context: SiteContext, name: str, place: str | None, written: int | None = None, *, keeps_cart: bool = False
) -> None:
    agv, reason = find_agv(context, name), f"{name} is out of service"
    place = place if place is None or context.state.first_rules else context.index.place(place)
    if agv is None:
        agv = new_agv(context)
        give_agv_name(context, agv, name)
        fit_fleet(context)
    elif agv.out:
        raise InputRefused(f"{name} is already out of service")
    elif not (keeps_cart and _is_loaded(context, agv)):
        undone = presumed_tasks(context, agv, written)
        if undone:
            stopping_place(context, place, undone[-1].destination)
        if step := context.state.under_way(agv):
            break_off(context, step, None if undone else place, reason, written)
        for task in undone:
            take_up_again(context, task, written or 0, place if task is undone[-1] else None, reason)
    agv.out = True


def _is_loaded(context: SiteContext, agv: Agv) -> bool:
    """Only where the fleet ends steps, since the clock would end this one while the AGV stands still."""
    step = context.state.under_way(agv)
    return context.mode.on_fleets_word and step is not None and step.needs_cart and step.started


def bring_agv_back(context: SiteContext, name: str, place: str | None) -> None:
    agv = find_agv(context, name)
    if agv is None or not agv.out:
        raise InputRefused(f"{name} is not out of service")
    place = context.index.site.depot if place is None else context.index.place(place)
    context.index.check_way(place, context.index.site.depot)
    agv.place, agv.free, agv.works_from, agv.out = place, context.state.now, 0, False


def withdraw_cart(context: SiteContext, name: str) -> None:
    cart = find_cart(context, name)
    if isinstance(cart, str):
        cart = new_cart(context, cart)
        cart.name, context.state.cart_names[name] = name, cart.id
        fit_fleet(context)
    elif cart.out:
        raise InputRefused(f"{name} is already withdrawn")
    cart.out = True
    for request in context.state.requests.values():
        if request.cart == cart.id:
            request.lost_cart = name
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
    place = None if place is None else context.index.place(place)
    if place is not None and not cart.route:
        cart.place = place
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
