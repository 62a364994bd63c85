"""A new version of a live site's settings."""

from msgspec.structs import replace

from wardflow_schemas.codec import pack, unpack
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.site import Site
from wardflow_schemas.status import SiteAccepted, SiteRefused
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.inputs.outages import fit_fleet
from wardflow_services.fixer.inputs.requests import check_ways
from wardflow_services.fixer.model.context import Desk
from wardflow_services.fixer.model.site_index import Layout, Refused
from wardflow_services.fixer.model.state import Agv, Cart, Stage


def configure(desk: Desk, message: SiteConfigured, arrival: float) -> None:
    state = desk.state
    site = message.settings if isinstance(message.settings, Site) else unpack(message.settings, Site)
    if state.settings is not None and message.options == state.options and _is_same(site, desk.layout.site):
        if site.stretches and not desk.layout.site.stretches:
            state.settings, desk.layout = pack(site), Layout(site, state.options)
        state.modified = max(filter(None, (state.modified, message.modified)), default=None)
        return
    try:
        layout = Layout(site, message.options)
        if state.settings is not None:
            _check_successor(desk, layout, message.modified)
    except Refused as refusal:
        desk.tell(SiteRefused(**desk.stamp(), version=site.version, reason=str(refusal)))
        return
    desk.tell(SiteAccepted(**desk.stamp(), version=site.version))
    _forget_what_is_gone(desk, layout)
    state.settings, state.options, desk.layout = pack(site), message.options, layout
    state.modified = message.modified
    for agv in state.agvs.values():
        agv.retired = agv.name is not None and not layout.agv_pool.allows(agv.name)
    for cart in state.carts.values():
        cart.retired = cart.name is not None and not layout.cart_pools[cart.cart_type].allows(cart.name)
    fit_fleet(desk)
    settle(desk)
    desk.want_plan(arrival)


def _is_same(site: Site, other: Site) -> bool:
    """Earlier versions read the same file without keeping its stretches, so their absence is no difference."""
    if site.stretches and other.stretches:
        return site == other
    return replace(site, stretches=()) == replace(other, stretches=())


def _check_successor(desk: Desk, layout: Layout, modified: float | None) -> None:
    """An accepted request is always served, so settings must leave it possible."""
    current, site = desk.layout.site, layout.site
    if site.version < current.version:
        raise Refused(f"version {site.version} is older than version {current.version}, which is in use")
    if site.version == current.version and modified is not None and modified < (desk.state.modified or 0):
        raise Refused(f"this is an older edit of version {site.version} than the one in use")
    for request in desk.state.requests.values():
        tasks = desk.tasks_of(request)
        places = [place for task in tasks for place in (task.origin, task.destination)]
        try:
            if request.cart_type not in site.carts:
                raise Refused(f"the cart type {request.cart_type!r} is gone")
            if gone := [place for place in places if place not in layout.places]:
                raise Refused(f"the place {gone[0]!r} is gone")
            check_ways(layout, [task for task in tasks if task.stage != Stage.DONE])
        except Refused as refusal:
            raise Refused(f"request {request.id!r} is not finished, and {refusal}") from refusal


def _forget_what_is_gone(desk: Desk, layout: Layout) -> None:
    state = desk.state
    state.carts = {key: cart for key, cart in state.carts.items() if cart.cart_type in layout.cart_types}
    state.cart_names = {name: key for name, key in state.cart_names.items() if key in state.carts}
    units: list[Agv | Cart] = [*state.agvs.values(), *state.carts.values()]
    for unit in units:
        if unit.place is not None and unit.place not in layout.places:
            unit.place = layout.site.depot
