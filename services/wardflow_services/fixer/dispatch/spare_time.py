"""Whether an AGV must charge, whether it could do with a charge, and for how long the fleet can spare it."""

import math

from wardflow_services.fixer.dispatch.workload import workload
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, StepStage

# All by trial.
FULL = 0.99
CAUTION = 1.2  # times what a trip is expected to use
TOP_UP = 0.6  # of the range above the reserve: an AGV that the coming work would leave with less is worth charging
NEARLY_FULL = 0.85  # of that range: but not above this
BUSY_WHEN_FULL, BUSY_WHEN_EMPTY = 0.55, 1.1  # the share of the other AGVs that may be busy while one charges
ROOM_SECONDS = 180  # that its next task must have before its aim, so that another AGV can take it over
LOOK_AGAIN_SECONDS = 900


def needs_charge(context: SiteContext, agv: Agv, level: float) -> float:
    """The level that the AGV needs for its next step and the way to any charger from there, if it has less; else 0.

    A full AGV goes all the same, and so does one with no way to a charger, as waiting would gain nothing.
    """
    index, battery = context.index, context.index.site.agv.battery
    assert battery is not None
    if (way := index.farthest_charger(agv.place)) is None:
        return 0
    running, standing = way, LOOK_AGAIN_SECONDS
    step = next((step for step in context.state.route_of(agv) if step.needs_cart), None)
    if step is not None and step.depart < context.state.now + LOOK_AGAIN_SECONDS:
        trip = (index.leg(agv.place, step.origin) or 0) + index.duration(step)
        running = max(way, trip + (index.farthest_charger(step.destination) or 0))
    needed = battery.reserve + CAUTION * battery.used(running=running, standing=standing)
    top = FULL - CAUTION * battery.used(standing=LOOK_AGAIN_SECONDS)
    return needed if level < min(needed, max(top, (1 + battery.reserve) / 2)) else 0


def wants_charge(context: SiteContext, level: float) -> int | None:
    """0 if a charge is worth it now. Otherwise the seconds until the next look, or None if only work changes that."""
    battery = context.index.site.agv.battery
    assert battery is not None
    if _range_left(context, level) >= NEARLY_FULL:
        return LOOK_AGAIN_SECONDS if battery.idle_minutes else None
    return 0 if _range_after_work(context, level) < TOP_UP else LOOK_AGAIN_SECONDS


def spare_seconds(context: SiteContext, agv: Agv, level: float, charger: str, since: int) -> int:
    """How long the AGV could charge: until its next step, or for as long as the others can do its work."""
    state, index = context.state, context.index
    step = next((step for step in state.route_of(agv) if step.needs_cart), None)
    if step is None:
        return 2 * 3600
    if (back := index.leg(charger, step.origin)) is None:
        return 0
    gap = step.start - back - since
    has_room = max(step.depart - state.now, index.allowances.aim(step.earliest, step.latest) - step.start)
    if step.stage != StepStage.OPEN or has_room < ROOM_SECONDS:
        return gap
    return max(gap, _quiet_until(context, agv, level) - back - since)


def _quiet_until(context: SiteContext, agv: Agv, level: float) -> int:
    """The emptier the AGV, the busier the others may be."""
    state, load = context.state, workload(context)
    others = [each for each in state.agvs.values() if each.in_service and each is not agv]
    working = sum(not (each.route and state.steps[each.route[0]].purpose == "charge") for each in others)
    left = min(max(_range_after_work(context, level) / TOP_UP, 0), 1)
    most = working * (BUSY_WHEN_EMPTY + (BUSY_WHEN_FULL - BUSY_WHEN_EMPTY) * left)
    first = (state.now - load.at) // 60
    minute = next((minute for minute in range(first, len(load.busy)) if load.busy[minute] > most), len(load.busy))
    return load.at + 60 * minute


def _range_left(context: SiteContext, level: float) -> float:
    """From 0 at the reserve to 1 when full."""
    battery = context.index.site.agv.battery
    assert battery is not None
    return (level - battery.reserve) / (1 - battery.reserve)


def _range_after_work(context: SiteContext, level: float) -> float:
    """Once the AGV has done its share of the coming work, so that the fleet fills up before a peak."""
    battery, fleet = context.index.site.agv.battery, sum(agv.in_service for agv in context.state.agvs.values())
    assert battery is not None
    return _range_left(context, level - battery.used(running=60 * math.fsum(workload(context).busy) / max(fleet, 1)))
