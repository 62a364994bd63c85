"""Which AGVs and carts exist, and what they are called."""

from collections import Counter

from wardflow_schemas.status import CartCountExceeded
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart
from wardflow_services.fixer.model.site_index import unknown


def new_agv(context: SiteContext) -> Agv:
    agv = Agv(id=context.state.next_serial(), place=context.index.site.depot, free=context.state.now)
    context.state.agvs[agv.id] = agv
    return agv


def new_cart(context: SiteContext, cart_type: str) -> Cart:
    cart = Cart(id=context.state.next_serial(), cart_type=cart_type, free=context.state.now)
    context.state.carts[cart.id] = cart
    return cart


def drop_unused(context: SiteContext) -> None:
    """Forget the AGVs and carts that were only ever planned, and no longer are."""
    state = context.state
    state.agvs = {key: agv for key, agv in state.agvs.items() if agv.route or agv.name is not None}
    state.carts = {key: cart for key, cart in state.carts.items() if cart.route or cart.name is not None}


def spare_agvs(context: SiteContext) -> int | None:
    """How many of a given fleet are not yet paid for; None if the fleet is not given."""
    if (size := context.index.agv_pool.size) is None:
        return None
    return max(size - sum(context.state.is_paid(agv) and not agv.retired for agv in context.state.agvs.values()), 0)


def agvs_in_service(context: SiteContext) -> int | None:
    """How many of a given fleet can take work; None if the fleet is not given."""
    if (size := context.index.agv_pool.size) is None:
        return None
    return size - sum(agv.out and not agv.retired for agv in context.state.agvs.values())


def spare_carts(context: SiteContext) -> dict[str, int]:
    """The same for each cart type that has a count."""
    state = context.state
    sizes = {kind: pool.size for kind, pool in context.index.cart_pools.items() if pool.size is not None}
    counted = (cart for cart in state.carts.values() if cart.cart_type in sizes) if sizes else ()
    paid = Counter(cart.cart_type for cart in counted if state.is_paid(cart) and not cart.retired)
    return {kind: max(size - paid[kind], 0) for kind, size in sizes.items()}


def agv_name(context: SiteContext, agv: Agv) -> str:
    if agv.name is None:
        give_agv_name(context, agv, context.index.agv_pool.next_name(context.state.agv_names))
    assert agv.name is not None
    return agv.name


def give_agv_name(context: SiteContext, agv: Agv, name: str) -> None:
    agv.name, context.state.agv_names[name] = name, agv.id


def cart_name(context: SiteContext, cart: Cart) -> str:
    if cart.name is None:
        pool, first = context.index.cart_pools[cart.cart_type], context.state.steps[cart.route[0]]
        cart.name, cart.place = pool.next_name(context.state.cart_names), first.origin
        context.state.cart_names[cart.name] = cart.id
        if not pool.allows(cart.name):
            context.outbox.tell(
                CartCountExceeded(
                    **context.outbox.header(), request=first.mission, cart_type=cart.cart_type, cart=cart.name
                )
            )
    return cart.name


def find_agv(context: SiteContext, name: str) -> Agv | None:
    """None for an AGV of the given fleet that has had no dispatch and made no report yet."""
    if name in context.state.agv_names:
        return context.state.agvs[context.state.agv_names[name]]
    if name not in context.index.agv_pool.given:
        raise unknown("AGV", name, [*context.state.agv_names, *context.index.agv_pool.given])
    return None


def find_cart(context: SiteContext, name: str) -> Cart | str:
    """The cart, or only its type if it is one of the given fleet that has had no dispatch yet."""
    if name in context.state.cart_names:
        return context.state.carts[context.state.cart_names[name]]
    given = {each: kind for kind, pool in context.index.cart_pools.items() for each in pool.given}
    if name not in given:
        raise unknown("cart", name, [*context.state.cart_names, *given])
    return given[name]
