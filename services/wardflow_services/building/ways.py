"""A leg as an AGV goes it: drives along corridors, and the rides between them."""

from itertools import accumulate, groupby
from typing import NamedTuple

from wardflow_planner.travel.corridor_graph import CorridorGraph, Ride
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes, no_way


class Drive(NamedTuple):
    places: tuple[str, ...]  # that it reaches, in order
    seconds: tuple[float, ...]  # from its start to each of them


class LiftRide(NamedTuple):
    lift: str
    destination: str


class SiteWays:
    def __init__(self, site: Site) -> None:
        self._graph = CorridorGraph.of(site) if site.stretches else None
        self._site, self._known = site, dict[tuple[str, str], tuple[Drive | LiftRide, ...]]()
        self._travel = None if self._graph else TravelTimes(site)

    def between(self, origin: str, destination: str) -> tuple[Drive | LiftRide, ...]:
        if (origin, destination) not in self._known:
            if (parts := self._find(origin, destination)) is None:
                raise ValueError(no_way(origin, destination))
            self._known[origin, destination] = parts
        return self._known[origin, destination]

    def _find(self, origin: str, destination: str) -> tuple[Drive | LiftRide, ...] | None:
        if self._travel:  # a matrix knows no paths, so its leg is one drive
            if (leg := self._travel.leg(origin, destination)) is None:
                return None
            return (Drive((destination,), (leg,)),) if leg or origin != destination else ()
        assert self._graph is not None
        if (path := self._graph.path(origin, destination)) is None:
            return None
        parts: list[Drive | LiftRide] = []
        for ride, group in groupby(path, lambda each: each.stretch if isinstance(each.stretch, Ride) else None):
            passages = list(group)
            places = tuple(passage.destination for passage in passages)
            seconds = tuple(accumulate(passage.seconds for passage in passages))
            parts.append(LiftRide(ride.lift, places[-1]) if ride else Drive(places, seconds))
        return tuple(parts)
