"""Work to which no AGV has a way is held back, so that it cannot fail the plan of all the rest."""

from collections.abc import Callable

from wardflow_schemas.status import PlanningFailed
from wardflow_services.fixer.dispatch.notices import name_of
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Mission, Step

Work = list[tuple[Mission, list[Step]]]  # each mission with its open steps


def within_reach(
    context: SiteContext, work: Work, agvs: list[Agv], has_spare: bool, bound: Callable[[Mission, Step], int | None]
) -> Work:
    """The depot has a way to every step, so only new settings that leave an AGV at a dead end can cut one off."""
    state, index = context.state, context.index
    places = {agv.id: locked[-1].destination if (locked := state.locked_steps(agv)) else agv.place for agv in agvs}
    is_cut_off = not (state.first_rules or all(index.has_way(place, index.site.depot) for place in places.values()))
    anywhere, reachable = {*places.values(), *[index.site.depot] * has_spare}, []
    for mission, steps in work:
        if is_cut_off:
            own = bound(mission, steps[0])
            starts = {places[own]} if own in places else anywhere
            if not any(index.has_way(place, steps[0].origin) for place in starts):
                _name_once(context, mission, steps[0], starts)
                continue
        mission.stranded = False
        reachable.append((mission, steps))
    return reachable


def _name_once(context: SiteContext, mission: Mission, step: Step, starts: set[str]) -> None:
    if not mission.stranded:
        mission.stranded = True
        reason = (
            f"{name_of(step)} of {mission.id!r} is held: no AGV that may do it has a way to {step.origin!r} "
            f"from {' or '.join(map(repr, sorted(starts)))}"
        )
        context.outbox.tell(PlanningFailed(**context.outbox.header(), reason=reason))
