"""Each cart is of one type, serves one request at a time, and is where it is needed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from wardflow.checker.checked_day import CheckedDay, ListedTask, label, move_label
from wardflow_schemas.clock import clock
from wardflow_schemas.day import Move


class CartUse(NamedTuple):
    start: int
    end: int
    holder: str | Move  # the request that has the cart, or a carry
    task: int
    origin: str
    destination: str

    def __str__(self) -> str:
        return self.holder_name if isinstance(self.holder, Move) else label(self.holder, self.task)

    @property
    def when(self) -> str:
        return str(self) if isinstance(self.holder, Move) else f"{self} at {clock(self.start)}"

    @property
    def holder_name(self) -> str:
        return move_label(self.holder) if isinstance(self.holder, Move) else self.holder


@dataclass
class CartFindings:
    by_type: Counter[str] = field(default_factory=Counter)
    staff_moves: int = 0
    faults: list[str] = field(default_factory=list)


def follow_carts(day: CheckedDay, listed_tasks: Sequence[ListedTask], moves: Sequence[Move]) -> CartFindings:
    uses: dict[str, list[CartUse]] = defaultdict(list)
    types: dict[str, set[str]] = defaultdict(set)
    for row, request, task in listed_tasks:
        uses[row.cart].append(CartUse(row.start, row.end, row.request, row.task, task.origin, task.destination))
        types[row.cart].add(request.cart_type)
    for lost in day.circumstances.abandoned:
        attempted = day.tasks.get((lost.request, lost.task))
        if attempted and day.requests[lost.request].cart_type in day.site.carts:
            types[lost.cart].add(day.requests[lost.request].cart_type)
            if lost.carrying:
                uses[lost.cart].append(
                    CartUse(lost.at, lost.at, lost.request, lost.task, attempted.origin, attempted.origin)
                )
    for move in moves:
        if move.cart:
            uses[move.cart].append(CartUse(move.start, move.end, move, 0, move.origin, move.destination))
    for withdrawn in day.circumstances.abandoned_moves:
        move = withdrawn.move
        if move.cart and withdrawn.started:
            uses[move.cart].append(CartUse(withdrawn.at, withdrawn.at, move, 0, move.origin, move.origin))

    found, outages = CartFindings(Counter(min(kinds) for kinds in types.values())), day.outages("cart")
    for cart, kinds in types.items():
        if len(kinds) > 1:
            found.faults.append(f"{cart}: serves as {' and as '.join(sorted(kinds))}")
    for cart, own in uses.items():
        if cart not in types and not day.circumstances.incidents:  # an incident may take away the request it was for
            found.faults.append(f"{cart}: is carried, but serves no request")
        _follow(day, cart, own, outages.get(cart, []), found)
    for name, used in found.by_type.items():
        count = day.site.carts[name].count or len(day.site.carts[name].ids)
        if count and used > count:
            found.faults.append(f"the schedule uses {used} {name} carts, but the site has {count}")
    return found


def _follow(
    day: CheckedDay, cart: str, uses: list[CartUse], outages: list[tuple[int, float]], found: CartFindings
) -> None:
    rank = {holder: at for at, holder in enumerate(dict.fromkeys(use.holder for use in uses))}
    uses.sort(key=lambda use: (use.start, use.end, rank[use.holder], use.task))  # tasks that take no time can tie
    uses = _with_carries_in_turn(uses)
    last_start = {use.holder: (use.start, at) for at, use in enumerate(uses)}
    for use in uses:
        if use.start < use.end and any(out <= use.start < back for out, back in outages):
            found.faults.append(f"{cart}: is withdrawn, yet starts {use.when}")
    for at, (first, second) in enumerate(pairwise(uses)):
        if first.holder == second.holder:
            continue  # judged with the request's own order
        ready = first.end + day.travel(first.destination, second.origin)
        until, position = last_start[first.holder]
        returns = position > at and not isinstance(first.holder, Move)  # two carries of no length can be alike
        held = returns and not any(first.start <= out <= until for out, _ in outages)
        if held or second.start < ready:
            found.faults.append(f"{cart}: is not free for {second.when}; {first.holder_name} has it before")
        elif (free := _held_until(day, first, second, outages)) and second.start < free + ready - first.end:
            found.faults.append(
                f"{cart}: is not free for {second.when}; `hold_minutes` keeps it at {first.destination!r} "
                f"until {clock(free)}, after {first.holder_name}"
            )
        if first.destination != second.origin:
            found.staff_moves += 1
            if day.site.cart_reuse != "anywhere":
                found.faults.append(
                    f"{cart}: is reused for {second} at {second.origin!r}, but was left at {first.destination!r}"
                )


def _with_carries_in_turn(uses: list[CartUse]) -> list[CartUse]:
    """No file says where a carry comes among the uses of the same second, so it goes where the cart needs it."""
    ordered: list[CartUse] = []
    for _, group in groupby(uses, key=lambda use: (use.start, use.end)):
        tied = list(group)
        carries = [use for use in tied if isinstance(use.holder, Move)]
        for task in (use for use in tied if not isinstance(use.holder, Move)):
            if ordered and ordered[-1].holder != task.holder:
                for carry in _fewest_carries(carries, ordered[-1].destination, task.origin):
                    carries.remove(carry)
                    ordered.append(carry)
            ordered.append(task)
        while carries:
            onward = (at for at, carry in enumerate(carries) if ordered and carry.origin == ordered[-1].destination)
            ordered.append(carries.pop(next(onward, 0)))
    return ordered


def _fewest_carries(carries: list[CartUse], origin: str, destination: str) -> list[CartUse]:
    """Empty if they do not lead there."""
    ways: dict[str, list[CartUse]] = {origin: []}
    reached = [origin]
    for place in reached:
        for carry in carries:
            if carry.origin == place and carry.destination not in ways:
                ways[carry.destination] = [*ways[place], carry]
                reached.append(carry.destination)
    return ways.get(destination, [])


def _held_until(day: CheckedDay, first: CartUse, second: CartUse, outages: list[tuple[int, float]]) -> int:
    """The end of the hold that follows a request's last use of a cart. Withdrawing the cart ends it; then it is 0."""
    if isinstance(first.holder, Move) or any(first.start <= out <= second.start for out, _ in outages):
        return 0
    return first.end + day.site.carts[day.requests[first.holder].cart_type].hold_seconds
