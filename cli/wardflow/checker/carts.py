"""Each cart is of one type, serves one request at a time, and is where it is needed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from wardflow.checker.case import Case, Job, label
from wardflow.files.values.times import clock


class Use(NamedTuple):
    start: int
    end: int
    request: str
    task: int
    origin: str
    destination: str


@dataclass
class Carts:
    by_type: Counter[str] = field(default_factory=Counter)
    moves: int = 0
    faults: list[str] = field(default_factory=list)


def follow_carts(case: Case, jobs: Sequence[Job]) -> Carts:
    uses: dict[str, list[Use]] = defaultdict(list)
    types: dict[str, set[str]] = defaultdict(set)
    for row, request, task in jobs:
        uses[row.cart].append(Use(row.start, row.end, row.request, row.task, task.origin, task.destination))
        types[row.cart].add(request.cart_type)
    for lost in case.circumstances.abandoned:
        attempted = case.tasks.get((lost.request, lost.task))
        if attempted and case.requests[lost.request].cart_type in case.site.carts:
            types[lost.cart].add(case.requests[lost.request].cart_type)
            if lost.carrying:
                uses[lost.cart].append(
                    Use(lost.at, lost.at, lost.request, lost.task, attempted.origin, attempted.origin)
                )

    carts, outages = Carts(Counter(min(kinds) for kinds in types.values())), case.outages("cart")
    for cart, kinds in types.items():
        if len(kinds) > 1:
            carts.faults.append(f"{cart}: serves as {' and as '.join(sorted(kinds))}")
        _follow(case, cart, uses[cart], outages.get(cart, []), carts)
    for name, used in carts.by_type.items():
        count = case.site.carts[name].count or len(case.site.carts[name].ids)
        if count and used > count:
            carts.faults.append(f"the schedule uses {used} {name} carts, but the site has {count}")
    return carts


def _follow(case: Case, cart: str, uses: list[Use], outages: list[tuple[int, float]], carts: Carts) -> None:
    rank = {request: at for at, request in enumerate(dict.fromkeys(use.request for use in uses))}
    uses.sort(key=lambda use: (use.start, use.end, rank[use.request], use.task))  # ties come of tasks that take no time
    last_start = {use.request: (use.start, at) for at, use in enumerate(uses)}
    for use in uses:
        if use.start < use.end and any(out <= use.start < back for out, back in outages):
            carts.faults.append(
                f"{cart}: is withdrawn, yet starts {label(use.request, use.task)} at {clock(use.start)}"
            )
    for at, (first, second) in enumerate(pairwise(uses)):
        if first.request == second.request:
            continue  # judged with the request's own order
        name = label(second.request, second.task)
        ready = first.end + case.travel(first.destination, second.origin)
        until, position = last_start[first.request]
        held = position > at and not any(first.start <= out <= until for out, _ in outages)
        if held or second.start < ready:
            carts.faults.append(
                f"{cart}: is not free for {name} at {clock(second.start)}; {first.request} has it before"
            )
        if first.destination != second.origin:
            carts.moves += 1
            if case.site.cart_reuse == "same-place":
                carts.faults.append(
                    f"{cart}: is reused for {name} at {second.origin!r}, but was left at {first.destination!r}"
                )
