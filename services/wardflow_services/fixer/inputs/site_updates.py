"""A new version of a live site's settings."""

from itertools import pairwise

from msgspec.structs import replace

from wardflow_schemas.codec import pack, unpack
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.site import Site
from wardflow_schemas.status import SiteAccepted, SiteRefused
from wardflow_services.fixer.dispatch.moves import drop_move
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.inputs.outages import fit_fleet
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Cart, Mission, StepStage
from wardflow_services.fixer.model.forecast import check_history
from wardflow_services.fixer.model.site_index import InputRefused, SiteIndex
from wardflow_services.messaging.digest import digest


def configure(context: SiteContext, message: SiteConfigured, arrival: float) -> None:
    state = context.state
    site = message.settings if isinstance(message.settings, Site) else unpack(message.settings, Site)
    modified = arrival if message.modified is None else message.modified
    same_flags = (message.options, message.past_days) == (state.options, state.memory.given)
    if state.settings is not None and same_flags and _is_same(site, context.index.site):
        if site.stretches and not context.index.site.stretches:
            state.settings = pack(site)
            context.use(SiteIndex(site, state.options))
        if message.modified is not None:
            state.edit = _content(site)
        state.modified = max(state.modified or 0, modified)
        return
    try:
        index = SiteIndex(site, message.options)
        check_history(message.past_days)
        if not state.first_rules:
            _check_names(index)
        if state.settings is not None:
            _check_successor(context, index, message.modified)
    except InputRefused as refusal:
        context.outbox.tell(SiteRefused(**context.outbox.header(), version=site.version, reason=str(refusal)))
        return
    context.outbox.tell(SiteAccepted(**context.outbox.header(), version=site.version))
    _drop_impossible_moves(context, index)
    _forget_what_is_gone(context, index)
    state.settings, state.options, state.modified = pack(site), message.options, modified
    state.edit = state.edit if message.modified is None else _content(site)
    state.memory.given = message.past_days
    state.presumed.clear()
    context.use(index)
    for agv in state.agvs.values():
        agv.retired = agv.name is not None and not index.agv_pool.allows(agv.name)
    for cart in state.carts.values():
        cart.retired = cart.name is not None and not index.cart_pools[cart.cart_type].allows(cart.name)
    fit_fleet(context)
    settle(context)
    state.want_plan(arrival)
    state.planning.changed = True


def _content(site: Site) -> str:
    return digest(pack(site))


def _check_names(index: SiteIndex) -> None:
    """An order must not go to a made-up name beside real ones."""
    site = index.site
    pools = [("AGVs", site.agv.ids, index.agv_pool)]
    pools += [(f"{name} carts", kind.ids, index.cart_pools[name]) for name, kind in site.carts.items()]
    for what, ids, pool in pools:
        if ids and (pool.size or 0) > len(ids):
            raise InputRefused(f"{pool.size} {what} are asked for, but `ids` names only {len(ids)}")


def _is_same(site: Site, other: Site) -> bool:
    """Earlier versions read the same file without keeping its stretches, so their absence is no difference."""
    if site.stretches and other.stretches:
        return site == other
    return replace(site, stretches=()) == replace(other, stretches=())


def _check_successor(context: SiteContext, index: SiteIndex, modified: float | None) -> None:
    """An accepted request is always served, so settings must leave it possible."""
    current, site = context.index.site, index.site
    if site.version < current.version:
        raise InputRefused(f"version {site.version} is older than version {current.version}, which is in use")
    if site.version == current.version and modified is not None:
        _check_edit(context, site, modified)
    for request in context.state.requests.values():
        try:
            _check_possible(context, index, request)
        except InputRefused as refusal:
            raise InputRefused(f"request {request.id!r} is not finished, and {refusal}") from refusal


def _check_edit(context: SiteContext, site: Site, modified: float) -> None:
    state = context.state
    if modified < (state.modified or (state.born or 0) / 1000):
        raise InputRefused(f"this is an older edit of version {site.version} than the one in use")
    if _content(site) == state.edit and not _is_same(site, context.index.site):  # a deployment gives a file a new date
        raise InputRefused(f"this edit of version {site.version} has been replaced; raise `version` to go back to it")


def _check_possible(context: SiteContext, index: SiteIndex, mission: Mission) -> None:
    steps = context.state.steps_of(mission)
    if mission.cart_type is not None and mission.cart_type not in index.site.carts:
        raise InputRefused(f"the cart type {mission.cart_type!r} is gone")
    if gone := [place for step in steps for place in (step.origin, step.destination) if place not in index.places]:
        raise InputRefused(f"the place {gone[0]!r} is gone")
    left, depot = [step for step in steps if step.stage != StepStage.DONE], index.site.depot
    for leg in pairwise((depot, *(place for step in left for place in (step.origin, step.destination)), depot)):
        index.check_way(*leg)
    for step in left:  # a move may go round, as may a task that was taken up again where it has no leg of its own
        if step.is_task and context.index.travel.duration(step.origin, step.destination) is not None:
            index.check_ways([step])


def _drop_impossible_moves(context: SiteContext, index: SiteIndex) -> None:
    """A move was promised to nobody, so it gives way to new settings."""
    for move in list(context.state.moves.values()):
        if move.id not in context.state.moves:  # it went with one that was dropped
            continue
        try:
            _check_possible(context, index, move)
        except InputRefused as refusal:
            drop_move(context, move, str(refusal))


def _forget_what_is_gone(context: SiteContext, index: SiteIndex) -> None:
    state = context.state
    state.carts = {key: cart for key, cart in state.carts.items() if cart.cart_type in index.site.carts}
    state.cart_names = {name: key for name, key in state.cart_names.items() if key in state.carts}
    units: list[Agv | Cart] = [*state.agvs.values(), *state.carts.values()]
    for unit in units:
        if unit.place is not None and unit.place not in index.places:
            unit.place = index.site.depot
