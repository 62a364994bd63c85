"""The order of an AGV's steps. Tasks and moves are in two files, and the times of steps of no length can tie."""

from collections.abc import Iterator
from typing import NamedTuple

from wardflow.checker.checked_day import NEVER, CheckedDay


class CheckedStep(NamedTuple):
    """A task or a move in an AGV's route."""

    depart: int
    start: int | None  # None if it was abandoned, at `end`
    end: int
    origin: str
    destination: str
    name: str
    is_park: bool = False
    is_move: bool = False


class _RouteOrder(NamedTuple):
    """The beginning of a route."""

    missed: int = 0  # steps that the AGV cannot reach in time
    tasks: int = 0
    moves: int = 0
    last: CheckedStep | None = None
    before: "_RouteOrder | None" = None


def in_order(day: CheckedDay, steps: list[CheckedStep], outages: list[tuple[int, float]]) -> list[CheckedStep]:
    """By time. Where that ties, each file keeps its own order, and the two are merged as the AGV can best drive."""
    steps = sorted(steps, key=_times)
    tasks, moves = [step for step in steps if not step.is_move], [step for step in steps if step.is_move]

    def longer(order: _RouteOrder) -> Iterator[_RouteOrder]:
        heads = tasks[order.tasks : order.tasks + 1] + moves[order.moves : order.moves + 1]
        for step in heads:
            if _times(step) == min(map(_times, heads)):
                missed = order.missed + _is_missed(day, order.last, step, outages)
                yield _RouteOrder(missed, order.tasks + (not step.is_move), order.moves + step.is_move, step, order)

    orders = [_RouteOrder()]
    for _ in steps:
        best: dict[tuple[int, CheckedStep | None], _RouteOrder] = {}
        for order in (each for shorter in orders for each in longer(shorter)):
            if order.missed < best.setdefault((order.tasks, order.last), order).missed:
                best[order.tasks, order.last] = order
        orders = list(best.values())
    order, route = min(orders, key=lambda order: (order.missed, _is_kept_out(day, order.last))), []
    while order.last and order.before:
        route.append(order.last)
        order = order.before
    return route[::-1]


def _times(step: CheckedStep) -> tuple[int, int]:
    return step.depart, step.end


def _is_missed(day: CheckedDay, last: CheckedStep | None, step: CheckedStep, outages: list[tuple[int, float]]) -> bool:
    place = day.site.depot
    if last and not any(last.depart < back <= step.depart for _, back in outages):
        place = last.destination
    return step.start is not None and step.depart + day.travel(place, step.origin) > step.start


def _is_kept_out(day: CheckedDay, last: CheckedStep | None) -> bool:
    """Whether an AGV that ends with this step cannot be back before the depot closes."""
    closes = NEVER - 1 if day.site.closes is None else day.site.closes
    return last is not None and last.end + day.travel(last.destination, day.site.depot) > closes
