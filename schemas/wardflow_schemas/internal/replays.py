"""A replay's steps, on the `requests` topic, and their answers, on `replays`. A real fleet sees neither."""

from typing import Annotated

from msgspec import Meta

from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.inbound import FloorReport, TransportRequested, Unusable
from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_schemas.message import Message
from wardflow_schemas.options import Options
from wardflow_schemas.status import Status

RUN_PREFIX = "replay/"  # no site id may begin with it

RunId = Annotated[str, Meta(pattern=f"^{RUN_PREFIX}", max_length=MAX_NAME_LENGTH)]
UnixTime = Annotated[int, Meta(ge=-(2**35), le=2**37, description="Seconds since 1970.")]
ReplayInput = TransportRequested | FloorReport | Unusable


class ReplayStarted(
    Message, tag="replay-started", frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True
):
    """Step 0 of a replay."""

    run: RunId
    settings: Annotated[bytes, Meta(description="The site, as zlib-compressed MessagePack.")]
    options: Options
    day_start: UnixTime
    watched: Annotated[bool, Meta(description="Views of the plan are published for the board.")] = False
    simulated: Annotated[bool, Meta(description="A simulated fleet reports, so the live rules hold.")] = False
    past_days: Annotated[bytes | None, Meta(description="The history, packed as in `site-configured`.")] = None


class ReplayStep(Message, tag="replay-step", frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The clock moves on, and then these things happen. It is sent once the step before has been answered."""

    run: RunId
    step: Annotated[int, Meta(ge=1)]
    at: Annotated[UnixTime | None, Meta(description="Null ends the day.")]
    happenings: tuple[ReplayInput, ...] = ()
    more: Annotated[bool, Meta(description="The event goes on in the next step, so planning waits.")] = False


class ReplayAnswer(Message, tag="replay-answer", frozen=True, kw_only=True):
    """What the fixer said during a step, in one or more parts."""

    run: str
    part: Annotated[int, Meta(description="Counts from 0 through the whole run.")]
    notices: tuple[Status | Dispatch, ...] = ()
    done: Annotated[bool, Meta(description="The step is over. The fields below are set only then.")] = False
    planned: Annotated[bool, Meta(description="The step ended with a new plan.")] = False
    next_departure: int | None = None
    next_due: Annotated[int | None, Meta(description="When the day needs its next step at the latest.")] = None
    route_gap: float | None = None
    agv_changes: int = 0
    failure: Annotated[str | None, Meta(description="Why the replay cannot go on.")] = None
