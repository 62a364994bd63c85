"""Days join up: an AGV or a cart that one day still holds at midnight, the next day lacks.

Each day is solved alone. Mostly, what is left over comes free before the next day wants it, and `need` shows that with
no solve. Where it does not, `job` is the day together with the unfinished requests of those before it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from wardflow.files.values.times import DAY
from wardflow.results.day import DayResult
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.day_order import DayOrder
from wardflow.sizing.hauls import Haul, hauls_of, routes
from wardflow.sizing.purchase import Fleet
from wardflow_schemas.day import Request
from wardflow_schemas.travel import TravelTimes


class Leftover(NamedTuple):
    """Where an AGV or a cart of an earlier day comes free, and when, counted from the start of the later day."""

    place: str
    free: int


class JoinedDays:
    def __init__(self, results: Mapping[str, DayResult], order: DayOrder) -> None:
        self.hauls = {name: hauls_of(result) for name, result in results.items()}
        self._order, self._site = order, next(iter(results.values())).site
        self._travel = TravelTimes(self._site)
        self._horizon = max((self._done(haul) for day in self.hauls.values() for haul in day), default=0)

    def earlier(self, name: str) -> Iterator[tuple[list[Haul], int]]:
        """The hauls of each day that may reach into this one, and how many seconds earlier it starts."""
        return ((self.hauls[day.name], day.seconds) for day in self._order.before(name, self._horizon))

    def need(self, name: str) -> Fleet:
        """What is enough if no time of any schedule changes. A leftover can stand in for one that starts later."""
        own = self.hauls[name]
        agvs, carts = [], {kind: list[Leftover]() for kind in self._site.carts}
        for hauls, seconds in self.earlier(name):
            for *_, last in routes(hauls, lambda haul: haul.agv):
                if self._home(last) > seconds:
                    agvs.append(Leftover(last.destination, last.end - seconds))
            for *_, last in routes(hauls, lambda haul: haul.cart):
                if last.cart_free > seconds:
                    carts[last.cart_type].append(Leftover(last.destination, last.cart_free - seconds))

        def agv_in_time(agv: Leftover, first: Haul) -> bool:
            release = first.request.release if first.request else None
            return self._arrives(agv._replace(free=agv.free if release is None else max(agv.free, release)), first)

        def cart_in_time(cart: Leftover, first: Haul) -> bool:
            """Before the day's work begins, any free cart is put where it is first needed."""
            may_move = self._site.cart_reuse == "anywhere" or cart.free <= own[0].start
            return (may_move or cart.place == first.origin) and self._arrives(cart, first)

        first_uses = [route[0] for route in routes(own, lambda haul: haul.cart)]
        return Fleet(
            _together(agvs, [route[0] for route in routes(own, lambda haul: haul.agv)], agv_in_time),
            {
                kind: _together(left, [first for first in first_uses if first.cart_type == kind], cart_in_time)
                for kind, left in carts.items()
            },
        )

    def job(self, name: str, alone: DayJob) -> DayJob:
        """The day with the earlier days' unfinished requests, on a clock that starts with the first of those days."""
        unfinished = [
            (request, seconds)
            for hauls, seconds in self.earlier(name)
            for request in _by_request(hauls)
            if self._done(request[-1]) > seconds
        ]
        shift = max((seconds for _, seconds in unfinished), default=0)
        together = [*unfinished, *((request, 0) for request in _by_request(self.hauls[name]))]
        requests = tuple(_request(str(at), hauls, seconds, shift) for at, (hauls, seconds) in enumerate(together))
        closes = alone.site.closes
        site = replace(alone.site, closes=None if closes is None else closes + shift)
        return replace(alone, site=site, requests=requests, date=None)

    def _home(self, haul: Haul) -> int:
        return haul.end + (self._travel.leg(haul.destination, self._site.depot) or 0)

    def _done(self, haul: Haul) -> int:
        return max(self._home(haul), haul.cart_free)

    def _arrives(self, leftover: Leftover, first: Haul) -> bool:
        leg = self._travel.leg(leftover.place, first.origin)
        return leg is not None and leftover.free + leg <= first.start


def _together(leftovers: Sequence[Leftover], firsts: Sequence[Haul], in_time: Callable[[Leftover, Haul], bool]) -> int:
    if not leftovers or not firsts:
        return len(leftovers) + len(firsts)
    stands_in = csr_array(np.array([[in_time(leftover, first) for first in firsts] for leftover in leftovers]))
    return len(leftovers) + len(firsts) - int((maximum_bipartite_matching(stands_in) >= 0).sum())


def _by_request(hauls: Sequence[Haul]) -> list[list[Haul]]:
    return routes((haul for haul in hauls if haul.request), lambda haul: haul.request.id if haul.request else "")


def _request(name: str, hauls: Sequence[Haul], earlier: int, shift: int) -> Request:
    """A request of a day that starts `earlier` seconds before the one that is joined, which starts at `shift`."""
    request, offset = hauls[0].request, shift - earlier
    assert request is not None
    tasks = []
    for task, haul in zip(request.tasks, hauls, strict=True):
        # The rest of an earlier day is not here, so its tasks must not slip into the gaps that this leaves.
        earliest = haul.start if earlier else task.earliest
        # What is past may be put off until midnight, lest yesterday's peak count as today's.
        latest = earlier - (haul.end - haul.start) if haul.start < earlier else task.latest
        # Nothing may be handed on later than the next day was told, or a backlog could grow unseen.
        latest = max(haul.start, min(latest, earlier + DAY - (haul.cart_free - haul.start)))
        tasks.append(replace(task, earliest=earliest + offset, latest=latest + offset, deliver_by=None, pickup_by=None))
    release = None if request.release is None or request.release < earlier else request.release + offset
    return replace(request, id=name, tasks=tuple(tasks), release=release)
