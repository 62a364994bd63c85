"""Each move, taken alone, is one that an AGV can make. Its place in a route is judged with the AGVs and the carts."""

from collections.abc import Sequence

from wardflow.checker.checked_day import NEVER, CheckedDay, move_label
from wardflow_schemas.day import Move


def match_moves(day: CheckedDay, moves: Sequence[Move]) -> tuple[list[Move], list[str]]:
    """The moves whose places the site has, and what is wrong with any move."""
    known = [move for move in moves if day.has_place(move.origin) and day.has_place(move.destination)]
    faults = [f"{move.agv}: {move_label(move)} {fault}" for move in moves if (fault := _fault(day, move))]
    return known, faults


def _fault(day: CheckedDay, move: Move) -> str | None:
    for place in (move.origin, move.destination):
        if not day.has_place(place):
            return f"names {place!r}, which is not a place of the site"
    if move.purpose == "carry":
        duration = day.duration(move)
        if duration >= NEVER:
            return f"has no way from {move.origin!r} to {move.destination!r}"
        if move.end - move.start != duration:
            return f"lasts {move.end - move.start} s, but takes {duration} s"
    elif move.origin != move.destination:
        return f"must stay at one place, but goes from {move.origin!r} to {move.destination!r}"
    elif move.end < move.start:
        return "ends before it starts"
    return None
