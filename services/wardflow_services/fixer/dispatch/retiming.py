"""Making the plan hold again after something has changed under it."""

from collections import Counter, defaultdict
from itertools import chain, pairwise

from wardflow_services.fixer.dispatch.carries import mend_carries
from wardflow_services.fixer.dispatch.locks import locked_from, reopen, take_off_agv, take_off_cart
from wardflow_services.fixer.dispatch.notices import announce_cart_move, flag_if_late, send_order
from wardflow_services.fixer.dispatch.parking import Wishes, lift_parks, put_parks
from wardflow_services.fixer.model.carts import cart_after, cart_arrival
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, Step, StepStage
from wardflow_services.fixer.model.fleet import drop_unused


def settle(context: SiteContext, wishes: Wishes | None = None) -> None:
    """Take out of the plan what can no longer be done, and move the rest. Ask for a new plan if either hurts.

    `wishes` come with a new plan. What parking makes late in that one, another search would not mend.
    """
    state, watches_parks = context.state, wishes is None and bool(context.index.site.parking)
    borne = {step.id: max(step.start, step.latest) for step in state.steps.values()} if watches_parks else {}
    wishes = (wishes or {}) | lift_parks(state)
    while True:
        cuts = [mend_carries(context)]
        cuts += [_cut_agv(context, agv) for agv in state.agvs.values()]
        cuts += [_cut_cart(context, cart) for cart in state.carts.values()]
        if any(cuts):
            state.want_plan()
        elif not release_late(context, _retime(context)):
            break
    if any(step.start > borne.get(step.id, step.start) for step in put_parks(context, wishes)):
        state.want_plan()
    drop_unused(context)
    state.revision += 1


def _cut_agv(context: SiteContext, agv: Agv) -> bool:
    state, place, cut = context.state, agv.place, False
    for step in state.route_of(agv):
        if step.id not in state.steps:
            continue
        if step.stage == StepStage.DISPATCHED or (agv.in_service and context.index.has_way(place, step.origin)):
            place = step.destination
            continue
        reopen(context, step, "its AGV can no longer do it")
        take_off_agv(state, step)
        cut = True
    return cut


def _cut_cart(context: SiteContext, cart: Cart) -> bool:
    place = cart.place
    for step in context.state.route_of(cart):
        if not _may_have(context, step, cart, place):
            take_off_cart(context, step, "its cart is not available")
            return True
        place = step.destination
    return False


def _may_have(context: SiteContext, step: Step, cart: Cart, place: str | None) -> bool:
    state, index = context.state, context.index
    mission, previous = state.mission_of(step), state.previous(step)
    if state.has_started(step):
        return True
    if not cart.in_service:
        return cart.retired and not cart.out and mission.cart == cart.id
    if place is None or mission.loaded or (previous is not None and previous.cart == cart.id):
        return True
    return index.has_way(place, step.origin) if index.site.cart_reuse == "anywhere" else place == step.origin


def _retime(context: SiteContext) -> list[Step]:
    """Time every planned step after those that it waits on. Returns the steps that this made later than allowed."""
    state, steps = context.state, context.state.steps
    on_agv = {after: before for agv in state.agvs.values() for before, after in pairwise(agv.route)}
    on_cart = {after: before for cart in state.carts.values() for before, after in pairwise(cart.route)}
    planned = [
        step
        for step in steps.values()
        if (step.cart is not None or step.agv is not None) and step.stage != StepStage.DONE
    ]
    on_mission = {
        step.id: previous.id
        for step in planned
        if (previous := state.previous(step))
        and previous.cart not in (step.cart, None)
        and previous.stage != StepStage.DONE
    }
    successors, waits = defaultdict(list), Counter[int]()
    for after, before in chain(on_agv.items(), on_cart.items(), on_mission.items()):
        successors[before].append(after)
        waits[after] += 1
    ready, late = [step for step in planned if not waits[step.id]], []
    for step in ready:
        was = step.start
        time_step(context, step, steps.get(on_agv.get(step.id, 0)), steps.get(on_cart.get(step.id, 0)))
        if step.start > max(was, step.latest) and step.agv is not None:
            late.append(step)
        for after in successors.get(step.id, ()):
            waits[after] -= 1
            if not waits[after]:
                ready.append(steps[after])
    return late


def time_step(context: SiteContext, step: Step, on_agv: Step | None, on_cart: Step | None) -> None:
    """A step with no AGV is timed as if one stood ready, so that what waits on it has an estimate."""
    state, index = context.state, context.index
    if state.has_started(step):
        return
    start = _load_ready(context, step, on_cart) if step.needs_cart else state.now
    if step.stage == StepStage.DISPATCHED:
        if start > step.start and step.needs_cart:
            step.start, step.end = start, start + index.duration(step)
            send_order(context, step)
    else:
        free, leg = _empty_leg(context, step, on_agv)
        step.start = max(start, free + leg, step.start if step.stage == StepStage.LOCKED else step.earliest)
        step.depart, step.end = step.start - leg, step.start + index.duration(step)
    if step.stage != StepStage.OPEN:
        announce_cart_move(context, step)


def _load_ready(context: SiteContext, step: Step, on_cart: Step | None) -> int:
    """When the step's cart is at its origin, and with it the load if that came in another cart."""
    cart, previous = context.state.cart_of(step), context.state.previous(step)
    ready = cart_arrival(context, *(cart_after(context, on_cart) if on_cart else (cart.place, cart.free)), step)
    if previous is not None and previous.cart != step.cart:
        return max(ready, cart_arrival(context, *cart_after(context, previous), step))
    return ready


def _empty_leg(context: SiteContext, step: Step, on_agv: Step | None) -> tuple[int, int]:
    """When the step's AGV can leave for it, and how long it then travels."""
    state = context.state
    if step.agv is None:
        return state.now, 0
    agv = state.agvs[step.agv]
    place, free = (on_agv.destination, on_agv.end) if on_agv else (agv.place, agv.free)
    leg = context.index.leg(place, step.origin)
    assert leg is not None, "a step that its AGV cannot reach has been cut"
    return max(state.now, free, 0 if step.is_derived else agv.works_from), leg


def release_late(context: SiteContext, late: list[Step]) -> bool:
    """Give the search back the locked steps that have become late, unless an AGV is under way on their account."""
    state, released = context.state, False
    for step in late:
        if context.mode.in_building:
            state.want_repair(step)
        else:
            state.want_plan()
        if step.stage == StepStage.LOCKED and all(each.stage == StepStage.LOCKED for each in locked_from(state, step)):
            reopen(context, step, "it has become late")
            released = True
        elif step.stage != StepStage.OPEN:
            flag_if_late(context, step)
    return released
