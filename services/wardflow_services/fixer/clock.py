"""A live site's clock. It follows the stamps of its log, but no single stamp moves it far.

An entry has two stamps, from two hosts: its writer's and ingest's. Where they leave a doubt, the clock takes the
earlier, and the fixer asks for a tick, which brings the time of a third.
"""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from wardflow_schemas.inbound import SiteMessage
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.model.context import SiteContext

SKEW_SECONDS = 30  # stamps this close agree
TRANSIT_SECONDS = 120  # a record takes longer than this to arrive only while ingest is away

NextDue = Callable[[SiteContext], float | None]


def in_turn(context: SiteContext, entry: Entry, next_due: NextDue) -> Iterator[Entry]:
    """The entries to apply now. Both stamps may be one host's, so an entry that leaps past due work has to wait."""
    state, clock = context.state, context.state.clock
    held, clock.held = clock.held, None
    if held is not None and entry.at < _earlier_stamp(held) - SKEW_SECONDS:
        context.outbox.effects.stray_stamps.append(held.at - entry.at)
        yield replace(held, at=max(state.wall, entry.at), written=None)
    elif held is not None:
        yield held
    if entry.written is not None and (leap := _earlier_stamp(entry) - TRANSIT_SECONDS) > state.wall:
        due = next_due(context)
        clock.held = entry if due is not None and due < leap else None
    if clock.held is None:
        yield entry


def _earlier_stamp(entry: Entry) -> float:
    return min(entry.at, entry.written or entry.at)


def advance(context: SiteContext, entry: Entry, next_due: NextDue) -> None:
    state = context.state
    if state.first_rules:
        time = entry.at
    elif isinstance(entry.body, Tick):
        time = _tick(context, entry.at, next_due)
    else:
        time = _arrival(context, entry, next_due)
    state.wall = max(state.wall, time)
    state.now = int(state.wall)
    if isinstance(entry.body, SiteMessage):
        if entry.at - state.clock.heard > TRANSIT_SECONDS:
            state.clock.silence = state.clock.heard, entry.at
        state.clock.heard = entry.at


def written_at(context: SiteContext, entry: Entry) -> int | None:
    """When a record was written. None if its writer's clock must be wrong, as ingest has read others since then."""
    state, written = context.state, entry.written
    if written is None:
        return None
    (began, ended), arrived = state.clock.silence, state.clock.heard
    soonest = began if arrived <= ended + TRANSIT_SECONDS else arrived
    return min(int(written), state.now) if written >= soonest - TRANSIT_SECONDS else None


def _arrival(context: SiteContext, entry: Entry, next_due: NextDue) -> float:
    state, at = context.state, entry.at
    if at < state.wall - SKEW_SECONDS:
        state.clock.doubted, state.clock.ticked = at, False
    elif at > state.wall + SKEW_SECONDS and state.wall:
        if entry.written is None:  # had that time come, a tick would have come first for the work that is due
            state.clock.doubted, due = at, next_due(context)
            return at if due is None or at <= due + SKEW_SECONDS else state.wall
        if at > entry.written + SKEW_SECONDS:
            state.clock.doubted = at
            return entry.written
        if at > state.wall + TRANSIT_SECONDS:  # nothing was due, so it does no harm until a tick has confirmed it
            state.clock.doubted, state.clock.ticked = at, False
    return at


def _tick(context: SiteContext, at: float, next_due: NextDue) -> float:
    state, clock, strays = context.state, context.state.clock, context.outbox.effects.stray_stamps
    doubted, ticked, clock.doubted, clock.ticked = clock.doubted, clock.ticked, None, False
    confirmed = doubted is not None and abs(at - doubted) <= SKEW_SECONDS
    behind = at < state.wall - SKEW_SECONDS
    if behind and confirmed and ticked:  # one tick may only have been slow to reach the log
        strays.append(state.wall - at)
        _turn_back(context, at)
        return at
    if doubted is not None and not behind and not confirmed and not state.wall - TRANSIT_SECONDS <= doubted <= at:
        strays.append(doubted - at)
    ahead = not confirmed and at > state.wall + SKEW_SECONDS and at > (next_due(context) or 0) + SKEW_SECONDS
    if behind or ahead:  # the fixer was held up or away, or its clock has jumped: the next tick will tell
        clock.doubted, clock.ticked = at, True
        return state.wall
    return at


def _turn_back(context: SiteContext, at: float) -> None:
    """The clock was moved wrongly after all. What was said stands, but nothing may go on waiting for that time."""
    state, planning, excess = context.state, context.state.planning, context.state.wall - at
    state.wall, state.now = at, int(at)
    state.viewed_at, state.view_due, state.clock.heard, planning.retry_at = 0.0, None, at, 0.0
    state.modified = state.modified and min(state.modified, at)
    for unit in (*state.agvs.values(), *state.carts.values()):
        unit.free = min(unit.free, max(unit.free - int(excess), state.now))
    planning.asked_at, planning.repair_at, state.workload = state.now, None, None
    for agv in state.agvs.values():
        agv.works_from = 0
        if agv.level_at is not None:
            agv.level_at, agv.review_at, agv.on_call_until = min(agv.level_at, state.now), state.now, 0
    if planning.awaited is not None:  # its plan would begin at the wrong time
        planning.awaited, planning.arrivals = None, []
    if state.settings is not None:
        settle(context)
        state.want_plan()
