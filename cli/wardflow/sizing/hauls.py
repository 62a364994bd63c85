"""A solved day as its hauls: each time that an AGV takes a cart from one place to another."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from wardflow.results.day import DayResult
from wardflow_schemas.day import Request


class Haul(NamedTuple):
    request: Request | None  # None for the carry of an empty cart
    agv: str
    cart: str
    cart_type: str
    origin: str
    destination: str
    start: int
    end: int
    cart_free: int  # the end, or after a request's last task the end of its cart's hold


def hauls_of(result: DayResult) -> list[Haul]:
    """In order of time."""
    tasks = {(request.id, task.number): (request, task) for request in result.accepted for task in request.tasks}
    hauls = []
    for row in result.schedule:
        request, task = tasks[row.request, row.task]
        kind, places = request.cart_type, (task.origin, task.destination)
        free = row.end + result.site.carts[kind].hold_seconds * (task is request.tasks[-1])
        hauls.append(Haul(request, row.agv, row.cart, kind, *places, row.start, row.end, free))
    type_of = result.type_of_cart
    hauls += [
        Haul(None, move.agv, cart, type_of[cart], move.origin, move.destination, move.start, move.end, move.end)
        for move in result.moves
        if (cart := move.cart or "") in type_of
    ]
    return sorted(hauls, key=lambda haul: (haul.start, haul.end))


def routes(hauls: Iterable[Haul], of: Callable[[Haul], str]) -> list[list[Haul]]:
    """The hauls of each AGV, cart or request, as `of` names it."""
    found = defaultdict(list)
    for haul in hauls:
        found[of(haul)].append(haul)
    return list(found.values())
