"""What an AGV says of itself: its place, its battery, and whether it is charging.

Thousands of these come a day, so one touches the plan only if an idle AGV is not where the plan has it, or if it
shows that a move has started or ended.
"""

from wardflow_schemas.inbound import AgvReported
from wardflow_services.fixer.inputs.progress import Impact, take_end, take_start
from wardflow_services.fixer.model.batteries import believe_level
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Step
from wardflow_services.fixer.model.fleet import find_agv, give_agv_name, new_agv


def take_agv_report(context: SiteContext, report: AgvReported) -> Impact:
    state = context.state
    place = None if report.place is None else context.index.place(report.place)
    agv = find_agv(context, report.agv) or _enlist(context, report.agv)
    if (step := state.under_way(agv)) is None:
        impact = _stand(context, agv, place)
    elif step.is_task or not state.is_next(step):
        impact = Impact.NONE
    elif step.purpose == "charge":
        impact = _follow_charge(context, agv, step, place, report.charging)
    else:
        impact = _follow_trip(context, agv, step, place)
    agv.reported_place, agv.reported_at = place or agv.reported_place, state.now
    if report.battery is not None:
        agv.battery = report.battery
        believe_level(context, agv, report.battery)
    agv.charging = agv.charging if report.charging is None else report.charging
    if isinstance(report.trouble, str) and report.trouble != agv.trouble:
        agv.trouble = report.trouble
        state.revision += 1
    return impact


def _enlist(context: SiteContext, name: str) -> Agv:
    """An AGV of the given fleet is heard from before its first dispatch. If all are planned with, it is one of them."""
    members = [agv for agv in context.state.agvs.values() if not agv.retired]
    if len(members) < len(context.index.agv_pool.given):
        agv = new_agv(context)
    else:
        agv = min((agv for agv in members if agv.name is None), key=context.state.is_paid)
    give_agv_name(context, agv, name)
    context.state.revision += 1
    return agv


def _stand(context: SiteContext, agv: Agv, place: str | None) -> Impact:
    """An idle AGV sets out from where it is. One that is still going on to a withdrawn step is not idle."""
    state, index = context.state, context.index
    if place is None or place == agv.place or agv.free > state.now:
        return Impact.NONE
    if not index.has_way(place, index.site.depot):  # no plan could start from there
        return Impact.NONE
    agv.place, agv.free = place, state.now
    state.revision += 1
    return Impact.RETIME if agv.route or index.site.parking else Impact.NONE


def _follow_trip(context: SiteContext, agv: Agv, step: Step, place: str | None) -> Impact:
    """A park or carry ends at its `to`. But the way to a carry's cart may begin there too, or lead past it."""
    arrived_since_pickup = place != agv.reported_place and context.state.now > step.start
    if place == step.destination and (place == step.origin or step.started or arrived_since_pickup):
        return take_end(context, step)
    if place == step.origin and not step.started:
        return take_start(context, step)
    return Impact.NONE


def _follow_charge(context: SiteContext, agv: Agv, step: Step, place: str | None, charging: bool | None) -> Impact:
    """Only a change counts as news of charging: the AGV may be leaving another charger, or have yet to dock."""
    if step.started:
        return take_end(context, step) if agv.charging and charging is False else Impact.NONE
    if place == step.origin or (place is None and charging and not agv.charging):
        return take_start(context, step)
    return Impact.NONE
