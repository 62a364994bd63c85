"""Where the carts stand: for each place, when each cart is there and no AGV has it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wardflow.files.values.times import DAY
from wardflow.results.day import DayResult
from wardflow.sizing.hauls import Haul, hauls_of, routes
from wardflow.sizing.overnight import JoinedDays


class Stay(NamedTuple):
    place: str
    start: int
    end: int
    in_use: bool  # between two tasks of a request, or held after the last; else it waits for its next request


class Crowd(NamedTuple):
    """The most carts that stand at a place at once."""

    place: str
    carts: int
    day: str
    time: int
    in_use: int  # the most that are in use there at once, which may be at another time


def crowds(days: JoinedDays) -> list[Crowd]:
    """The fullest place first."""
    fullest: dict[str, tuple[int, str, int]] = {}
    in_use: dict[str, int] = defaultdict(int)
    for name, hauls in days.hauls.items():
        stays = list(_stays(hauls))
        for earlier, seconds in days.earlier(name):
            stays += [
                Stay(stay.place, max(stay.start - seconds, 0), stay.end - seconds, True)
                for stay in _stays(earlier)
                if stay.in_use and stay.end > seconds
            ]
        by_place = defaultdict(list)
        for stay in stays:
            by_place[stay.place].append(stay)
        for place, there in by_place.items():
            carts, time = _fullest(there)
            if carts > fullest.get(place, (0,))[0]:
                fullest[place] = carts, name, time
            in_use[place] = max(in_use[place], _fullest([stay for stay in there if stay.in_use])[0])
    found = [Crowd(place, *most, in_use[place]) for place, most in fullest.items()]
    return sorted(found, key=lambda crowd: (-crowd.carts, -crowd.in_use, crowd.place))


def carts_left_elsewhere(day: DayResult) -> int:
    """The carts that must be moved before the same day could begin again."""
    by_cart = routes(hauls_of(day), lambda haul: haul.cart)
    needed = Counter((first.cart_type, first.origin) for first, *_ in by_cart)
    return (needed - Counter((last.cart_type, last.destination) for *_, last in by_cart)).total()


def _stays(hauls: Sequence[Haul]) -> Iterator[Stay]:
    """A cart starts the day where it is first needed, and stays where it is left until it is needed again."""
    for route in routes(hauls, lambda haul: haul.cart):
        first, last = route[0], route[-1]
        yield Stay(first.origin, 0, first.start, False)
        for haul, after in pairwise(route):
            released = after.start if haul.request and haul.request is after.request else haul.cart_free
            yield Stay(haul.destination, haul.end, released, True)
            yield Stay(haul.destination, released, after.start, False)
        yield Stay(last.destination, last.end, last.cart_free, True)
        yield Stay(last.destination, last.cart_free, max(DAY, last.cart_free + 1), False)


def _fullest(stays: Sequence[Stay]) -> tuple[int, int]:
    """The most at once, and the first time at which there are that many."""
    changes = [change for stay in stays if stay.start < stay.end for change in ((stay.start, 1), (stay.end, -1))]
    most = count = when = 0
    for time, change in sorted(changes):
        if (count := count + change) > most:
            most, when = count, time
    return most, when
