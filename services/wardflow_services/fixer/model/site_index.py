"""A site's settings, arranged for look-up."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, filterfalse, islice
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem.build import ProblemBuilder
from wardflow_planner.problem.model import NO_WAY
from wardflow_planner.travel.corridor_graph import CorridorGraph
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.spelling import nearest_name
from wardflow_schemas.travel import TravelTimes, Trip, Unservable, no_way
from wardflow_services.fixer.model.allowances import Allowances
from wardflow_services.fixer.model.entities import Step


class InputRefused(Exception):
    """A request, a report or new settings cannot be taken. The text is for the sender."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputRefused:
    nearest = nearest_name(name, known, likeness=0)
    hint = "" if nearest is None else f"; the nearest known name is {nearest!r}"
    return InputRefused(f"the {kind} {name!r} is unknown{hint}")


class NamePool:
    """The AGVs, or the carts of one type, that a site may use: its real ids first, then made-up names."""

    def __init__(self, stem: str, ids: tuple[str, ...], size: int | None, reserved: Container[str]) -> None:
        self.size = size
        self._stem, self._ids, self._reserved = stem, ids[:size], reserved
        self._spelt: list[str] = []  # the first names, so that thousands are not spelt again for each new cart

    def _names(self) -> Iterator[str]:
        yield from self._ids
        yield from (name for number in count(1) if (name := f"{self._stem}-{number}") not in self._reserved)

    @cached_property
    def given(self) -> dict[str, None]:
        """The names of a given fleet; none if the pool has no limit."""
        return dict.fromkeys(islice(self._names(), self.size or 0))

    def allows(self, name: str) -> bool:
        return self.size is None or name in self.given

    def next_name(self, taken: Container[str]) -> str:
        while (name := next(filterfalse(taken.__contains__, self._spelt), None)) is None:
            self._spelt = list(islice(self._names(), 2 * len(self._spelt) + 1))
        return name


class SiteIndex:
    def __init__(self, site: Site, options: Options) -> None:
        self.site, self.travel = site, TravelTimes(site)
        try:
            self.zone = ZoneInfo(site.timezone)
        except (KeyError, ValueError, OSError) as error:
            raise InputRefused(f"the time zone {site.timezone!r} is unknown") from error
        self.places = self.travel.index
        self.allowances = Allowances()  # none, as in the ideal building
        self._trips: dict[tuple[str, str], int] = {}  # loaded, under these allowances; each snapshot asks for all
        self.agv_pool = NamePool("AGV", site.agv.ids, site.given_agvs(options.agvs), set(site.agv.ids))
        cart_ids = {name for kind in site.carts.values() for name in kind.ids}
        self.cart_pools = {
            name: NamePool(name, kind.ids, site.given_carts(name), cart_ids) for name, kind in site.carts.items()
        }
        for ids in (site.agv.ids, [name for kind in site.carts.values() for name in kind.ids]):
            if len(set(ids)) < len(ids):
                raise InputRefused(f"`ids` names {next(name for name in ids if ids.count(name) > 1)!r} twice")

    @cached_property
    def problems(self) -> ProblemBuilder:
        return ProblemBuilder(self.site)

    @cached_property
    def _rides(self) -> tuple[NDArray[np.intp], list[tuple[str, ...]]]:
        return CorridorGraph.of(self.site).rides()

    @cached_property
    def _ideal_travel(self) -> NDArray[np.int32]:
        return self.problems.travel

    def allow(self, allowances: Allowances) -> None:
        """Time the AGVs' legs and steps with these from now on, here and in the planner's problems."""
        self.allowances, self._trips = allowances, {}
        if allowances.lifts:
            ideal, (kinds, rides) = self._ideal_travel, self._rides
            waits = np.array([round(sum(allowances.lifts[lift] for lift in lifts)) for lifts in rides], np.int32)
            self.problems.travel = np.minimum(ideal + waits[kinds], NO_WAY)

    def rides(self, origin: str, destination: str) -> tuple[str, ...]:
        """The lifts that a leg takes."""
        if not self.site.lifts:
            return ()
        kinds, rides = self._rides
        return rides[kinds.item(self.places[origin], self.places[destination])]

    def leg(self, origin: str, destination: str) -> int | None:
        """What an AGV is expected to take, with its waits for lifts."""
        if not self.allowances.lifts:
            return self.travel.leg(origin, destination)
        seconds: int = self.problems.travel.item(self.places[origin], self.places[destination])
        return seconds if seconds < NO_WAY else None

    @cached_property
    def chargers(self) -> list[str]:
        """The places with chargers, but for any from which an AGV could not go back to work."""
        return [place for place in self.site.chargers if self.has_way(place, self.site.depot)]

    def farthest_charger(self, place: str) -> int | None:
        """The longest leg to a charger, since the nearer ones may be taken."""
        return max((leg for each in self.chargers if (leg := self.leg(place, each)) is not None), default=None)

    def place(self, name: str) -> str:
        """The place that a name or a location id stands for."""
        if name in self.places:
            return self.site.places[self.places[name]]  # one string for all its steps, which is found sooner
        for location in (name, f"Location/{name}"):  # as FHIR writes it in a reference
            if location in self.site.locations:
                return self.site.locations[location]
        raise unknown("place", name, [*self.places, *self.site.locations])

    def has_way(self, origin: str, destination: str) -> bool:
        return self.travel.leg(origin, destination) is not None

    def check_way(self, origin: str, destination: str) -> None:
        if not self.has_way(origin, destination):
            raise InputRefused(no_way(origin, destination))

    def check_ways(self, trips: Sequence[Trip]) -> None:
        """An AGV from the depot must be able to make the trips in turn, and get back."""
        try:
            self.travel.check_ways(trips)
        except Unservable as error:
            raise InputRefused(str(error)) from error

    def ideal_duration(self, task: Step) -> int:
        """With no allowance."""
        return self.site.agv.handling_seconds + (self.travel.leg(task.origin, task.destination) or 0) + task.delay

    def duration(self, step: Step) -> int:
        """A carry, or a task that is taken up again where it was broken off, may go through other places."""
        if step.purpose is not None and not step.needs_cart:
            return step.stay + step.delay
        if (seconds := self._trips.get(trip := (step.origin, step.destination))) is None:
            leg = self.leg(*trip)
            assert leg is not None, "no step is taken on, or kept, without a way"
            seconds = self._trips[trip] = self.site.agv.handling_seconds + int(self.allowances.handling) + leg
        return seconds + step.delay
