"""How long legs and tasks take at a site, and whether an AGV could serve a request alone."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, Protocol

from wardflow_schemas.clock import clock
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.site import Site

TaskField = Literal["from", "to", "earliest", "latest"]


class Trip(Protocol):
    """A task, as far as its places go."""

    @property
    def origin(self) -> str: ...
    @property
    def destination(self) -> str: ...


class TimedTrip(Trip, Protocol):
    """A task with the window in which it must start."""

    @property
    def number(self) -> int: ...
    @property
    def earliest(self) -> int: ...
    @property
    def latest(self) -> int: ...


class Unservable(Exception):
    """No AGV could serve a request, even with nothing else to do. The text is for its sender."""

    def __init__(self, reason: str, position: int, field: TaskField) -> None:
        super().__init__(reason)
        self.position = position  # of the task at fault in its request, from 0
        self.field = field


class TravelTimes:
    """A site's travel times by the names of its places, which must be known. None always means "no way"."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.index = {place: position for position, place in enumerate(site.places)}
        self._seconds = site.travel_seconds
        self._handling = site.agv.handling_seconds
        self._quickest: dict[int, dict[int, int]] = {}  # by origin, from its first missing leg on

    def leg(self, origin: str, destination: str) -> int | None:
        """An empty leg or a cart's move: as the site gives it, or else the quickest way through other places."""
        row, column = self.index[origin], self.index[destination]
        seconds = self._seconds[row][column]
        if seconds is not None or self.site.stretches:  # times from corridors are the quickest ways already
            return seconds
        if row not in self._quickest:
            self._quickest[row] = _quickest_from(self._seconds, row)
        return self._quickest[row].get(column)

    def duration(self, origin: str, destination: str) -> int | None:
        """A task's pickup, loaded leg and drop-off. A task needs a leg of its own."""
        leg = self._seconds[self.index[origin]][self.index[destination]]
        return None if leg is None else self._handling + leg

    def check_ways(self, tasks: Sequence[Trip]) -> None:
        """Raises `Unservable` unless an AGV from the depot can do the tasks in turn, and get back."""
        self._times_alone(tasks)

    def check_alone(
        self,
        tasks: Sequence[TimedTrip],
        *,
        leaves: int,
        closes: int | None,
        spell: Callable[[int], str] = clock,
        in_service: Iterable[tuple[str, int]] = (),
    ) -> None:
        """Raises `Unservable` unless an AGV that does nothing else can start each task in its window.

        It is a spare from the depot, or one of those `in_service`, which come free at these places and times. It leaves
        no earlier than `leaves`, and must be back by `closes`. `spell` writes a time as text.
        """
        times, home = self._times_alone(tasks)
        free, nearest = leaves, f"an AGV that leaves the depot at {spell(leaves)}"
        for place, ready in in_service if leaves + times[0][0] > tasks[0].earliest else ():
            if (leg := self.leg(place, tasks[0].origin)) is not None and max(ready, leaves) + leg < free + times[0][0]:
                free, times[0] = max(ready, leaves), (leg, times[0][1])
                nearest = f"the nearest AGV, which can leave {place!r} at {spell(free)},"
        for position, (task, (empty, duration)) in enumerate(zip(tasks, times, strict=True)):
            start = max(task.earliest, free + empty)
            if start > task.latest:
                cause = "its cart" if position else nearest
                reason = (
                    f"task {task.number} must start by {spell(task.latest)} (`latest`), "
                    f"but {cause} cannot be at {task.origin!r} before {spell(start)}"
                )
                raise Unservable(reason, position, "latest")
            free = start + duration
        if closes is not None and free + home > closes:
            reason = (
                f"its AGV cannot be back at the depot before {spell(free + home)}, "
                f"and the site `closes` at {spell(closes)}"
            )
            raise Unservable(reason, len(tasks) - 1, "earliest")

    def _times_alone(self, tasks: Sequence[Trip]) -> tuple[list[tuple[int, int]], int]:
        """Each task's empty leg and duration, and the leg back to the depot."""
        times, place = [], self.site.depot
        for position, task in enumerate(tasks):
            if (empty := self.leg(place, task.origin)) is None:
                raise Unservable(no_way(place, task.origin), position, "from")
            if (duration := self.duration(task.origin, task.destination)) is None:
                reason = no_way(task.origin, task.destination)
                if self.leg(task.origin, task.destination) is not None:
                    reason += " but through other places, and a task needs a leg of its own"
                raise Unservable(reason, position, "to")
            times.append((empty, duration))
            place = task.destination
        if (home := self.leg(place, self.site.depot)) is None:
            raise Unservable(no_way(place, self.site.depot), len(tasks) - 1, "to")
        return times, home


def _quickest_from(legs: Sequence[Sequence[int | None]], origin: int) -> dict[int, int]:
    """The seconds to each place that can be reached within the limit on a leg (Dijkstra's method)."""
    quickest, queue = {origin: 0}, [(0, origin)]
    while queue:
        seconds, place = heapq.heappop(queue)
        if seconds == quickest[place]:
            for other, leg in enumerate(legs[place]):
                if leg is not None and seconds + leg < quickest.get(other, MAX_LEG_SECONDS + 1):
                    quickest[other] = seconds + leg
                    heapq.heappush(queue, (seconds + leg, other))
    return quickest


def no_way(origin: str, destination: str) -> str:
    return f"there is no way from {origin!r} to {destination!r}"
