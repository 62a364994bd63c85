"""What the AGVs of a trace share is never in two uses at once: a lift's cars, the chargers and the carts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wardflow.checker.trace_paces import ROUNDING_SECONDS, floors_seconds, lift_of, row_label
from wardflow_schemas.site import Site
from wardflow_schemas.trace import TraceRow


def car_faults(site: Site, rows: Sequence[TraceRow]) -> Iterator[str]:
    """The rows are in order of time, here and below."""
    rides: dict[str | None, list[TraceRow]] = defaultdict(list)
    for row in rows:
        if row.activity == "ride":
            rides[row.using].append(row)
    for car, own in rides.items():
        for first, second in pairwise(own):
            if (lift := lift_of(site, first)) and lift_of(site, second):
                there = first.end + floors_seconds(lift, first.destination, second.origin)
                if second.start < there - ROUNDING_SECONDS:
                    yield f"{row_label(second)} begins before the car {car} can be there"


def charger_faults(site: Site, rows: Sequence[TraceRow]) -> Iterator[str]:
    ends: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        if row.activity == "charge":
            ends[row.origin] = [end for end in ends[row.origin] if end > row.start + ROUNDING_SECONDS] + [row.end]
            if len(ends[row.origin]) > site.chargers.get(row.origin, 0):
                yield f"{row_label(row)} finds no free charger at {row.origin!r}"


def cart_faults(rows: Sequence[TraceRow], stopped: dict[str, float]) -> Iterator[str]:
    """An AGV that has `stopped` for good gives up its cart."""
    taken: dict[str | None, dict[str, float]] = defaultdict(dict)  # by cart and AGV: since when
    held: dict[str | None, list[tuple[float, float, str]]] = defaultdict(list)
    for row in rows:
        if row.activity == "pickup":
            taken[row.using][row.agv] = row.start
        elif row.activity == "dropoff" and row.agv in taken[row.using]:
            held[row.using].append((taken[row.using].pop(row.agv), row.end, row.agv))
    for cart, holders in taken.items():
        held[cart] += [(since, stopped.get(agv, float("inf")), agv) for agv, since in holders.items()]
        for (_, until, first), (since, _, second) in pairwise(sorted(held[cart])):
            if since < until - ROUNDING_SECONDS:
                yield f"{cart}: {second} picks it up while {first} has it"
