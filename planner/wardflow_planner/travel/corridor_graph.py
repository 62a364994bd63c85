"""A site's corridors and lifts as a graph, which gives both the time and the path of every leg."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wardflow_schemas.building import Lift
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.site import Site, Stretch

_TOO_LONG = 2.0 * MAX_LEG_SECONDS  # finite, so that such a stretch is reported and does not pass for no way


class Ride(NamedTuple):
    """A passage in one of the site's lifts, where an AGV may have to wait for a car."""

    lift: str


class Passage(NamedTuple):
    """A stretch or a ride, in the direction in which an AGV goes. Its time holds no waiting."""

    origin: str
    destination: str
    seconds: float
    stretch: Stretch | Ride


def stretch_seconds(stretch: Stretch, speed: float) -> float:
    return min(stretch.metres / min(speed, stretch.speed_limit or speed) + stretch.lift_seconds, _TOO_LONG)


class CorridorGraph:
    """The quickest ways at one speed. At another, a different way may be the quickest."""

    def __init__(
        self, places: Sequence[str], stretches: Iterable[Stretch], speed: float, lifts: Mapping[str, Lift] | None = None
    ) -> None:
        self._index = {place: position for position, place in enumerate(places)}
        self._passages: dict[tuple[int, int], Passage] = {}  # the quickest, where several join the same places
        for stretch in stretches:
            forth = Passage(stretch.origin, stretch.destination, stretch_seconds(stretch, speed), stretch)
            self._add(forth)
            if not stretch.one_way:
                self._add(forth._replace(origin=forth.destination, destination=forth.origin))
        for name, lift in (lifts or {}).items():
            for origin, destination in permutations(lift.stops, 2):
                self._add(Passage(origin, destination, min(lift.seconds(origin, destination), _TOO_LONG), Ride(name)))
        ends = np.array(list(self._passages), np.int32).reshape(-1, 2)
        seconds = np.array([passage.seconds for passage in self._passages.values()], float)
        self._graph = csr_array((seconds, (ends[:, 0], ends[:, 1])), shape=(len(places), len(places)))
        self._predecessors: dict[int, NDArray[np.int32]] = {}  # by origin, from its first path on

    @classmethod
    def of(cls, site: Site, *, speed: float | None = None) -> Self:
        if not site.stretches:
            raise ValueError(f"the site {site.id!r} has travel times but no corridors, so its paths are not known")
        return cls(site.places, site.stretches, speed or site.agv.speed, site.lifts)

    def seconds(self) -> NDArray[np.float64]:
        """Every leg's exact time, from row to column; NaN where there is no way."""
        quickest = dijkstra(self._graph) if self._index else np.zeros((0, 0))
        return np.where(np.isinf(quickest), np.nan, quickest)

    def path(self, origin: str, destination: str) -> tuple[Passage, ...] | None:
        """The passages whose times add up to the leg's; None if there is no way."""
        start, place = self._index[origin], self._index[destination]
        if start not in self._predecessors:
            _, self._predecessors[start] = dijkstra(self._graph, indices=start, return_predecessors=True)
        backwards = []
        while place != start:
            if (before := int(self._predecessors[start][place])) < 0:
                return None
            backwards.append(self._passages[before, place])
            place = before
        return tuple(reversed(backwards))

    def rides(self) -> tuple[NDArray[np.intp], list[tuple[str, ...]]]:
        """For every leg, from row to column, a position in the list: the lifts that its path takes, ride by ride."""
        places, size = list(self._index), len(self._index)
        lifts = sorted({each.stretch.lift for each in self._passages.values() if isinstance(each.stretch, Ride)})
        # Each lift gets a large random mark, so the marks along two paths add up alike only if their rides do.
        marks = dict(zip(lifts, np.random.default_rng(0).integers(1, 2**50, len(lifts)), strict=True))
        own = np.zeros((size, size), np.int64)
        for ends, passage in self._passages.items():
            own[ends] = marks[passage.stretch.lift] if isinstance(passage.stretch, Ride) else 0
        _, before = dijkstra(self._graph, return_predecessors=True)
        rows, columns = np.ogrid[:size, :size]
        before = np.where(before < 0, rows, before)
        sums = np.where(rows == columns, 0, own[before, columns])
        while (before != rows).any():  # each round doubles the part of a path that is summed
            sums, before = sums + sums[rows, before], before[rows, before]
        _, firsts, kinds = np.unique(sums, return_index=True, return_inverse=True)
        paths = (self.path(places[first // size], places[first % size]) or () for first in firsts.tolist())
        found = [tuple(each.stretch.lift for each in path if isinstance(each.stretch, Ride)) for path in paths]
        return kinds.reshape(size, size), found

    def _add(self, passage: Passage) -> None:
        ends = self._index[passage.origin], self._index[passage.destination]
        if ends not in self._passages or passage.seconds < self._passages[ends].seconds:
            self._passages[ends] = passage
