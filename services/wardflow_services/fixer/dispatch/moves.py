"""Adding and dropping moves: what an AGV does apart from requests. Once added, a move is a step like any task."""

from itertools import pairwise

from wardflow_schemas.day import Purpose
from wardflow_services.fixer.dispatch.locks import drop_from, reopen
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.entities import Agv, Mission, StepStage
from wardflow_services.fixer.model.fleet import agv_name
from wardflow_services.fixer.model.site_index import unknown


def add_move(
    context: SiteContext,
    purpose: Purpose,
    origin: str,
    destination: str | None = None,
    *,
    earliest: int,
    latest: int,
    cart_type: str | None = None,
    stay: int = 0,
    agv: Agv | None = None,
) -> Mission:
    """Ask for a move that starts between `earliest` and `latest`. The next plan places and times it.

    A `carry` has a `destination` and a `cart_type`, and gets its cart as a request does. A `park` or `charge` lasts
    `stay` seconds at `origin`. With `agv`, only that AGV may do it, and it is named now if it has no name yet.
    Raises `InputRefused` if the site has no such place, way or cart type.
    """
    state, index, carries = context.state, context.index, purpose == "carry"
    if (destination is not None, cart_type is not None) != (carries, carries) or (carries and stay):
        raise ValueError("a carry has a destination and a cart type; a park or charge has a stay")
    if cart_type is not None and cart_type not in index.site.carts:
        raise unknown("cart type", cart_type, index.site.carts)
    ends = index.place(origin), index.place(destination or origin)
    for leg in pairwise((index.site.depot, *ends, index.site.depot)):
        index.check_way(*leg)
    step = state.new_move(purpose, *ends, earliest, latest)
    move = state.mission_of(step)
    step.stay, move.cart_type = stay, cart_type
    if agv is not None:
        agv_name(context, agv)
        move.agv = agv.id
    state.revision += 1
    state.want_plan()
    return move


def drop_move(context: SiteContext, move: Mission, reason: str) -> None:
    """Give the move up, and withdraw it if it was sent. A cart that was aboard is taken to stand at its `from`."""
    (step,) = context.state.steps_of(move)
    if step.stage == StepStage.DISPATCHED:
        reopen(context, step, reason)
    drop_from(context, step, reason)
    settle(context)
    if step.purpose == "charge" and context.mode.in_building:
        context.state.want_repair(at_once=True)
    else:
        context.state.want_plan()


def drop_stranded_moves(context: SiteContext) -> None:
    """Drop the open moves whose own AGV has left service or has no way to them: no plan could hold those."""
    state = context.state
    for move in list(state.moves.values()):
        if move.agv is not None and (steps := state.open_steps(move)):
            agv = state.agvs[move.agv]
            place = locked[-1].destination if (locked := state.locked_steps(agv)) else agv.place
            if not agv.in_service or (steps[0].agv is None and not context.index.has_way(place, steps[0].origin)):
                drop_move(context, move, "its AGV can no longer do it")
