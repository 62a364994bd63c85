"""How many AGVs and carts are in use, and how many tasks start, over a day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wardflow.results.day import DayResult
from wardflow_schemas.day import Move, ScheduledTask

MOST_STEPS = 3000  # a curve is by the minute unless the day is so long that it would have more points

Span = tuple[int, int]


@dataclass(frozen=True)
class Usage:
    """Each list has a value for every `step` seconds from `start`."""

    start: int
    step: int
    agvs: list[int]
    carts: list[int]
    carts_by_type: dict[str, list[int]]
    tasks_by_type: dict[str, list[int]]


def request_spans(schedule: Iterable[ScheduledTask]) -> dict[str, Span]:
    """A request holds its cart from its first start to its last end."""
    spans: dict[str, Span] = {}
    for row in schedule:
        start, end = spans.get(row.request, (row.start, row.end))
        spans[row.request] = min(start, row.start), max(end, row.end)
    return spans


def most_at_once(spans: Sequence[Span], edges: Sequence[int]) -> list[int]:
    """The most spans that are open together, between each edge and the next. A span excludes its end."""
    begins, ends = np.sort(np.array(spans, np.int64).reshape(-1, 2), axis=0).T
    moments = np.union1d(edges[:-1], begins)
    open_spans = np.searchsorted(begins, moments, "right") - np.searchsorted(ends, moments, "right")
    most: list[int] = np.maximum.reduceat(open_spans, np.searchsorted(moments, edges[:-1])).tolist()
    return most


def busy_span(step: ScheduledTask | Move) -> Span:
    """An AGV is busy while it drives or handles a cart, but not while it is parked or charges."""
    stands = isinstance(step, Move) and step.purpose != "carry"
    return step.depart, step.start if stands else step.end


def cart_spans(result: DayResult) -> dict[str, list[Span]]:
    """By cart type, when a cart is with a request, held after one, or being carried, until the last step ends."""
    of_request, of_cart = result.type_of_request, result.type_of_cart
    spans: dict[str, list[Span]] = defaultdict(list)
    last_end = max((step.end for step in result.steps), default=0)
    for request, (start, end) in request_spans(result.schedule).items():
        kind = of_request[request]
        spans[kind].append((start, min(end + result.site.carts[kind].hold_seconds, last_end)))
    for move in result.moves:
        if move.cart in of_cart:
            spans[of_cart[move.cart]].append((move.start, move.end))
    return spans


def measure_usage(result: DayResult) -> Usage:
    steps = result.steps
    start = min((each.depart for each in steps), default=0) // 3600 * 3600
    end = (max((each.end for each in steps), default=0) // 3600 + 1) * 3600
    step = 60 * -(-(end - start) // (60 * MOST_STEPS))
    edges = range(start, end + step, step)
    held, cart_type = cart_spans(result), result.type_of_request
    tasks = {kind: [0] * (len(edges) - 1) for kind in held}
    for row in result.schedule:
        tasks[cart_type[row.request]][(row.start - start) // step] += 1
    return Usage(
        start=start,
        step=step,
        agvs=most_at_once(list(map(busy_span, steps)), edges),
        carts=most_at_once([span for spans in held.values() for span in spans], edges),
        carts_by_type={kind: most_at_once(spans, edges) for kind, spans in held.items()},
        tasks_by_type=tasks,
    )
