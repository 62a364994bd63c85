"""Forgetting a mission that is over, and what is remembered of a request."""

from typing import Literal

from wardflow_schemas.internal.views import EndedRequest
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_services.fixer.model.entities import Mission
from wardflow_services.fixer.model.state import EndedId, PresumedDelivery, SiteState

RECENTLY_ENDED = 300
PRESUMED_SECONDS = 7_200  # for so long, a report that was written in time can undo a delivery by the clock


def end_mission(state: SiteState, mission: Mission, at: int) -> None:
    steps = [state.steps.pop(each) for each in mission.steps]
    if state.moves.get(mission.id) is mission:
        del state.moves[mission.id]
        return
    del state.requests[mission.id]
    state.ended_ids[mission.id] = EndedId(mission.digest, state.now + REMEMBER_SECONDS, mission.cancelled)
    if state.replay is None and not state.on_fleets_word and not mission.cancelled:
        state.presumed[mission.id] = PresumedDelivery(mission, steps, state.now + PRESUMED_SECONDS)
    outcome: Literal["cancelled", "delivered"] = "cancelled" if mission.cancelled else "delivered"
    late = max((step.late_seconds for step in steps), default=0)
    note_ended(state, EndedRequest(id=mission.id, outcome=outcome, at=at, late_seconds=late))


def note_ended(state: SiteState, ended: EndedRequest) -> None:
    recent = state.recently_ended
    recent.append(ended)
    if len(recent) > RECENTLY_ENDED:
        # Refusals need someone's attention, so deliveries make way first.
        older = enumerate(recent[: RECENTLY_ENDED // 2])
        del recent[next((index for index, each in older if each.outcome != "refused"), 0)]
