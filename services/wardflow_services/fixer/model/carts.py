"""Where and when a cart can next be used."""

from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Cart, Step

Whereabouts = tuple[str | None, int]  # a place and a time; a new cart has no place yet

# The search never plans a cart's move where there is no way. An incident can still call for one, as when a task is
# broken off at a dead end. Staff can go where no AGV can, at a pace that nobody knows, so the plan does not wait.
NO_WAY_SECONDS = 0


def cart_after(context: SiteContext, step: Step) -> tuple[str, int]:
    """Where the step leaves its cart, and when the cart can be used again."""
    mission = context.state.mission_of(step)
    return step.destination, step.end + (hold_after(context, step) if step.id == mission.steps[-1] else 0)


def hold_after(context: SiteContext, step: Step) -> int:
    """How long the cart is unusable, should the step be the last of its mission. A carry leaves it ready."""
    cart_type = context.state.mission_of(step).cart_type
    return context.index.site.carts[cart_type].hold_seconds if step.is_task and cart_type is not None else 0


def cart_before(context: SiteContext, step: Step) -> Whereabouts:
    """Where and when the step's cart comes free for it."""
    cart = context.state.cart_of(step)
    if (position := cart.route.index(step.id)) == 0:
        return cart.place, cart.free
    return cart_after(context, context.state.steps[cart.route[position - 1]])


def replaced_cart(context: SiteContext, step: Step) -> str | None:
    """The name of the cart whose load staff must put into the step's cart."""
    mission, previous = context.state.mission_of(step), context.state.previous(step)
    has_its_load = mission.loaded or (previous is not None and previous.cart == step.cart)
    return None if has_its_load or context.state.first_rules else mission.lost_cart


def cart_after_locks(context: SiteContext, cart: Cart) -> Whereabouts:
    """Where and when the cart comes free for open work."""
    locked = context.state.locked_steps(cart)
    return cart_after(context, locked[-1]) if locked else (cart.place, cart.free)


def cart_arrival(context: SiteContext, place: str | None, free: int, step: Step) -> int:
    """When a cart or a load that is free at `place` can be at the step's origin."""
    leg = 0 if place is None else context.index.travel.leg(place, step.origin)
    return free + (NO_WAY_SECONDS if leg is None else leg)
