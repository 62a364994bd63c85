"""Under `cart_reuse = "carried"`: the moves that bring an empty cart to the step that is next to have it.

An open carry lasts only as long as the hand-over that needs it. A locked one is an order like any other, and later
plans find its cart standing at its destination.
"""

from wardflow_services.fixer.dispatch.locks import drop_from, reopen
from wardflow_services.fixer.model.carts import cart_before
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Step, StepStage
from wardflow_services.fixer.model.state import SiteState


def _carries(state: SiteState) -> list[Step]:
    return [step for move in state.moves.values() if (step := state.steps[move.steps[0]]).serves is not None]


def open_carries(state: SiteState) -> dict[int | None, Step]:
    """By the step that each serves."""
    return {carry.serves: carry for carry in _carries(state) if carry.stage == StepStage.OPEN}


def release_carts(state: SiteState) -> None:
    """A carry that was broken off has no claim to its cart: the next plan may have a better use for it."""
    for carry in open_carries(state).values():
        move = state.mission_of(carry)
        move.cart, move.loaded = None, False


def bring_cart(context: SiteContext, step: Step, carry: Step | None) -> Step | None:
    """Put the carry, or a new one, before the step on its cart. None if the cart is at hand. It has no AGV yet."""
    state, (place, _) = context.state, cart_before(context, step)
    if place is None or place == step.origin or not context.index.has_way(place, step.origin):
        return None
    carry = carry or state.new_move("carry", place, step.origin, state.now, step.latest)
    carry.origin, carry.destination, carry.latest = place, step.origin, step.latest
    carry.serves, carry.cart = step.id, step.cart
    state.mission_of(carry).cart_type = state.mission_of(step).cart_type
    route = state.cart_of(step).route
    route.insert(route.index(step.id), carry.id)
    return carry


def drop_unplanned_carries(context: SiteContext) -> None:
    for carry in _carries(context.state):
        if carry.cart is None:
            drop_from(context, carry, "no plan has it")


def mend_carries(context: SiteContext) -> bool:
    """Let each open carry start where its cart will be, and drop those that serve nothing. Say if any changed."""
    changed = False
    for carry in _carries(context.state):
        if carry.id not in context.state.steps or _may_be_aboard(context, carry):
            continue
        if not _is_wanted(context, carry):
            reason = "its cart is no longer needed there"
            if carry.stage == StepStage.DISPATCHED:
                reopen(context, carry, reason)
            drop_from(context, carry, reason)
            changed = True
        elif carry.stage == StepStage.OPEN and (place := cart_before(context, carry)[0]) != carry.origin:
            assert place is not None
            carry.origin, changed = place, True
    return changed


def _may_be_aboard(context: SiteContext, carry: Step) -> bool:
    """On the fleet's word a withdrawal could cross the pickup, and then nobody would know where the cart is."""
    return context.state.has_started(carry) or (context.mode.on_fleets_word and carry.stage == StepStage.DISPATCHED)


def _is_wanted(context: SiteContext, carry: Step) -> bool:
    state = context.state
    if carry.cart is None:
        return False
    route = state.cart_of(carry).route
    following = route[route.index(carry.id) + 1 :][:1]
    if carry.stage != StepStage.OPEN:
        return carry.serves in state.steps or any(state.steps[each].origin == carry.destination for each in following)
    place, _ = cart_before(context, carry)
    if following != [carry.serves] or place is None or place == carry.destination:
        return False
    return context.index.has_way(place, carry.destination)
