"""The parks in the plan. They follow from the routes, so they are lifted out and placed anew whenever those change.

A park that has been sent is left to finish.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wardflow_planner.problem.build import SpaceRow
from wardflow_planner.problem.model import HORIZON, NONE
from wardflow_planner.problem.parking import FOREVER, Park, Roster, place_parks
from wardflow_services.fixer.model.carts import cart_after, cart_arrival
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Step, StepStage
from wardflow_services.fixer.model.state import SiteState

# Where the look-ahead wants an AGV to wait, by the AGV and the step that it does next, if any.
Wishes = dict[tuple[int, int | None], str]


def lift_parks(state: SiteState, up_to: StepStage = StepStage.LOCKED) -> Wishes:
    """Take out the parks that have not been sent, and return those that the look-ahead asked for."""
    wishes: Wishes = {}
    steps = [step for move in state.moves.values() for step in state.steps_of(move)]
    for park in [step for step in steps if step.is_derived and step.stage <= up_to]:
        if park.agv is not None:
            route = state.agv_of(park).route
            position = route.index(park.id)
            del route[position]
            if park.parked_by == "forecast":
                wishes[park.agv, next(iter(route[position:]), None)] = park.destination
        del state.steps[park.id], state.moves[park.mission]
    return wishes


def put_parks(context: SiteContext, wishes: Wishes) -> list[Step]:
    """Add the parks to a plan that has been timed without them. Returns the steps that were put off for one."""
    state, index = context.state, context.index
    if not (index.site.parking or wishes):
        return []
    agvs = [agv for agv in state.agvs.values() if agv.in_service]
    routes = [[step for step in state.route_of(agv) if step.stage != StepStage.DISPATCHED] for agv in agvs]
    steps = [step for route in routes for step in route]
    roster = _roster(context, agvs, routes, wishes)
    parked = place_parks(roster)
    put_off = []
    for step, start in zip(steps, parked.starts, strict=True):
        if later := state.now + start - step.start:
            step.depart, step.start, step.end = step.depart + later, step.start + later, step.end + later
            put_off.append(step)
    for park in parked.parks:
        is_wanted = roster.wanted.get((park.route, park.after)) == park.place
        _add(context, agvs[park.route], park, next(iter(routes[park.route][park.after :]), None), is_wanted=is_wanted)
    return put_off


def spaces(context: SiteContext, agvs: Sequence[Agv], fixed: StepStage, unused: int = 0) -> list[SpaceRow]:
    """The site's spaces, and which of `agvs` hold them once they have done their steps from the stage `fixed` on.

    An AGV that was sent to a space has the first claim to it, and then the one that has stood there the longest.
    The rows of `unused` AGVs follow those of `agvs`. Each has a space of its own at the depot.
    """
    state, site = context.state, context.index.site
    if not site.parking:
        return []
    row_of, claims = {agv.id: row for row, agv in enumerate(agvs)}, []
    for agv in state.agvs.values():
        last = next((step for step in reversed(state.route_of(agv)) if step.stage >= fixed), None)
        if last is None and not agv.retired:
            claims.append((not agv.parked, agv.free, agv.id, agv.place))
        elif last is not None and last.purpose == "park":
            claims.append((False, last.end, agv.id, last.destination))
    rows, room = [], Counter(site.parking)
    for by_chance, _, key, place in sorted(claims):
        row, is_unused = row_of.get(key, NONE), state.agvs[key].name is None and place == site.depot
        if room[place] and not is_unused:
            room[place] -= 1
            rows.append(SpaceRow(place, 0 if row != NONE else FOREVER, row))
        elif place == site.depot and row != NONE and (is_unused or not by_chance):
            rows.append(SpaceRow(place, FOREVER, row))
    rows += [SpaceRow(site.depot, FOREVER, row) for row in range(len(agvs), len(agvs) + unused)]
    most = len(state.agvs) + len(state.steps) + 1  # no plan has more AGVs
    return rows + [SpaceRow(place, 0, NONE) for place, left in room.items() for _ in range(min(left, most))]


def _roster(context: SiteContext, agvs: list[Agv], routes: list[list[Step]], wishes: Wishes) -> Roster:
    state, index, closes = context.state, context.index, context.mode.closes
    place, steps = index.places, [step for route in routes for step in route]
    row_of = {step.id: row for row, step in enumerate(steps)}
    sent = [[step for step in state.route_of(agv) if step.stage == StepStage.DISPATCHED] for agv in agvs]
    ends = [
        (own[-1].destination, own[-1].end) if own else (agv.place, max(agv.free, agv.parks_from))
        for agv, own in zip(agvs, sent, strict=True)
    ]
    wanted = {
        (position, after): place[wish]
        for position, (agv, route) in enumerate(zip(agvs, routes, strict=True))
        for after, following in enumerate([*(step.id for step in route), None])
        if (wish := wishes.get((agv.id, following))) is not None and wish in place and agv.works_from <= state.now
    }
    handovers = list(_handovers(context, steps))
    waits = [(a, b, a.end + b.start - b.depart) for route in routes for a, b in pairwise(route)]
    waits += [(a, b, cart_arrival(context, *cart_after(context, a), b)) for a, b in handovers]
    sent_after: dict[int, int] = {}
    for before, after in handovers if context.mode.on_fleets_word else ():
        if after.id in row_of:
            sent_after[row_of[after.id]] = max(before.end - state.now, sent_after.get(row_of[after.id], 0))
    return Roster(
        travel=index.problems.travel,
        depot=place[index.site.depot],
        spaces=index.problems.space_table(spaces(context, agvs, StepStage.DISPATCHED)),
        linger=index.site.agv.linger_seconds,
        agvs=[(place[at], max(free - state.now, -HORIZON)) for at, free in ends],
        routes=[[row_of[step.id] for step in route] for route in routes],
        steps=[(place[step.origin], place[step.destination], step.end - step.start) for step in steps],
        starts=[step.start - state.now for step in steps],
        arcs=[
            (row_of[before.id], row_of[after.id], ready - before.start)
            for before, after, ready in waits
            if before.id in row_of and after.id in row_of
        ],
        wanted=wanted,
        closes=None if closes is None else closes - state.now,
        last_plan=state.options.hindsight and not context.mode.on_fleets_word,
        sent_after=sent_after,
    )


def _handovers(context: SiteContext, steps: list[Step]) -> Iterator[tuple[Step, Step]]:
    """Each step that brings a cart or a load, with the step that waits for it."""
    state = context.state
    for cart in state.carts.values():
        yield from pairwise(state.route_of(cart))
    for step in steps:
        if (before := state.previous(step)) and before.cart != step.cart:
            yield before, step


def _add(context: SiteContext, agv: Agv, park: Park, following: Step | None, *, is_wanted: bool) -> None:
    state, place = context.state, context.index.site.places[park.place]
    arrive = state.now + park.arrive
    step = state.new_move("park", place, place, arrive, arrive + HORIZON)
    state.mission_of(step).agv = step.agv = agv.id
    step.depart, step.start, step.end = state.now + park.depart, arrive, arrive
    step.parked_by = "forecast" if is_wanted else "rule"
    if following is None:
        agv.route.append(step.id)
    else:
        agv.route.insert(agv.route.index(following.id), step.id)
        step.stage = following.stage
        leg = context.index.problems.travel[park.place, context.index.places[following.origin]]
        following.depart = following.start - int(leg)
