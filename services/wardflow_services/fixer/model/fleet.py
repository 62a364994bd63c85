"""Which AGVs and carts exist, and what they are called."""

from collections import Counter

from wardflow_schemas.status import CartCountExceeded
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.site_index import unknown
from wardflow_services.fixer.model.state import Agv, Cart


def new_agv(desk: Desk) -> Agv:
    agv = Agv(id=desk.next_serial(), place=desk.layout.site.depot, free=desk.state.now)
    desk.state.agvs[agv.id] = agv
    return agv


def new_cart(desk: Desk, cart_type: str) -> Cart:
    cart = Cart(id=desk.next_serial(), cart_type=cart_type, free=desk.state.now)
    desk.state.carts[cart.id] = cart
    return cart


def drop_unused(desk: Desk) -> None:
    """Forget the AGVs and carts that were only ever planned, and no longer are."""
    state = desk.state
    state.agvs = {key: agv for key, agv in state.agvs.items() if agv.route or agv.name is not None}
    state.carts = {key: cart for key, cart in state.carts.items() if cart.route or cart.name is not None}


def spare_agvs(desk: Desk) -> int | None:
    """How many of a given fleet are not yet paid for; None if the fleet is not given."""
    if (size := desk.layout.agv_pool.size) is None:
        return None
    return max(size - sum(desk.is_paid(agv) and not agv.retired for agv in desk.state.agvs.values()), 0)


def spare_carts(desk: Desk) -> dict[str, int]:
    """The same for each cart type that has a count."""
    paid = Counter(cart.cart_type for cart in desk.state.carts.values() if desk.is_paid(cart) and not cart.retired)
    pools = desk.layout.cart_pools
    return {kind: max(pool.size - paid[kind], 0) for kind, pool in pools.items() if pool.size is not None}


def agv_name(desk: Desk, agv: Agv) -> str:
    if agv.name is None:
        agv.name = desk.layout.agv_pool.next_name(desk.state.agv_names)
        desk.state.agv_names[agv.name] = agv.id
    return agv.name


def cart_name(desk: Desk, cart: Cart) -> str:
    if cart.name is None:
        pool, first = desk.layout.cart_pools[cart.cart_type], desk.state.tasks[cart.route[0]]
        cart.name, cart.place = pool.next_name(desk.state.cart_names), first.origin
        desk.state.cart_names[cart.name] = cart.id
        if not pool.allows(cart.name):
            desk.tell(
                CartCountExceeded(**desk.stamp(), request=first.request, cart_type=cart.cart_type, cart=cart.name)
            )
    return cart.name


def find_agv(desk: Desk, name: str) -> Agv | None:
    """None for an AGV of the given fleet that has had no dispatch yet."""
    if name in desk.state.agv_names:
        return desk.state.agvs[desk.state.agv_names[name]]
    if name not in desk.layout.agv_pool.given:
        raise unknown("AGV", name, [*desk.state.agv_names, *desk.layout.agv_pool.given])
    return None


def find_cart(desk: Desk, name: str) -> Cart | str:
    """The cart, or only its type if it is one of the given fleet that has had no dispatch yet."""
    if name in desk.state.cart_names:
        return desk.state.carts[desk.state.cart_names[name]]
    given = {each: kind for kind, pool in desk.layout.cart_pools.items() for each in pool.given}
    if name not in given:
        raise unknown("cart", name, [*desk.state.cart_names, *given])
    return given[name]
