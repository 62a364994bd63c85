"""An AGV's battery level: the fleet's last word, and from there on what its steps must have used or added."""

from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv

SURPRISE = 0.02  # a reported level this far from the reckoned one calls for a new look at charging


def battery_level(context: SiteContext, agv: Agv) -> float:
    """An AGV that has neither reported nor worked is taken to be full."""
    battery, now, since = context.index.site.agv.battery, context.state.now, agv.level_at
    step = context.state.under_way(agv)
    if battery is None or (since is None and step is None):
        return agv.level
    running = charging = 0
    if step is not None:
        since = step.depart if since is None else since
        running = max(min(now, step.end if step.needs_cart else step.start) - max(since, step.depart), 0)
        charging = max(min(now, step.end) - max(since, step.start), 0) if step.purpose == "charge" else 0
    standing = max(now - (since or 0) - running - charging, 0)
    level = agv.level - battery.used(running=running, standing=standing) + battery.gained(charging)
    return min(max(level, 0.0), 1.0)


def known_level(context: SiteContext, agv: Agv) -> float | None:
    """Where the site describes no battery, only the fleet's word."""
    return round(battery_level(context, agv), 4) if context.mode.drains else agv.battery


def is_charging(context: SiteContext, agv: Agv) -> bool:
    step = context.state.under_way(agv)
    return agv.charging or (step is not None and step.purpose == "charge" and context.state.has_started(step))


def reckon_level(context: SiteContext, agv: Agv) -> None:
    """Call it before the AGV's step ends or is withdrawn."""
    if context.mode.drains:
        agv.level, agv.level_at = battery_level(context, agv), context.state.now
        agv.review_at = context.state.now


def believe_level(context: SiteContext, agv: Agv, reported: float) -> None:
    if context.mode.charges and (agv.level_at is None or abs(reported - battery_level(context, agv)) > SURPRISE):
        agv.review_at = context.state.now
    agv.level, agv.level_at = reported, context.state.now
