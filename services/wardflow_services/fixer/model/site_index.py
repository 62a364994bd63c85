"""A site's settings, arranged for look-up."""

from collections.abc import Container, Iterable, Iterator
from difflib import get_close_matches
from functools import cached_property
from itertools import count, islice
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem.build import travel_matrix
from wardflow_planner.problem.model import NO_WAY
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


class Refused(Exception):
    """A request, a report or new settings cannot be taken. The text is for the sender."""


def unknown(kind: str, name: str, known: Iterable[str]) -> Refused:
    folded = {each.casefold(): each for each in known}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.0)
    hint = f"; the nearest known name is {folded[nearest[0]]!r}" if nearest else ""
    return Refused(f"the {kind} {name!r} is unknown{hint}")


class Pool:
    """The AGVs, or the carts of one type, that a site may use: its real ids first, then made-up names."""

    def __init__(self, stem: str, ids: tuple[str, ...], size: int | None, reserved: Container[str]) -> None:
        self.size = size or len(ids) or None
        self._stem, self._ids, self._reserved = stem, ids[: self.size], reserved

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
        return next(name for name in self._names() if name not in taken)


class Layout:
    def __init__(self, site: Site, options: Options) -> None:
        self.site = site
        try:
            self.zone = ZoneInfo(site.timezone)
        except (KeyError, ValueError, OSError) as error:
            raise Refused(f"the time zone {site.timezone!r} is unknown") from error
        self.places = {name: index for index, name in enumerate(site.places)}
        self.cart_types = {name: index for index, name in enumerate(site.carts)}
        self.handling = site.agv.pickup_seconds + site.agv.dropoff_seconds
        self.same_place = site.cart_reuse == "same-place"
        self.agv_pool = Pool("AGV", site.agv.ids, options.agvs, set(site.agv.ids))
        cart_ids = {name for kind in site.carts.values() for name in kind.ids}
        self.cart_pools = {name: Pool(name, kind.ids, kind.count, cart_ids) for name, kind in site.carts.items()}
        for ids in (site.agv.ids, [name for kind in site.carts.values() for name in kind.ids]):
            if len(set(ids)) < len(ids):
                raise Refused(f"`ids` names {next(name for name in ids if ids.count(name) > 1)!r} twice")

    @cached_property
    def travel(self) -> NDArray[np.int32]:
        return travel_matrix(self.site)

    def leg(self, origin: str, destination: str) -> int:
        seconds = self.site.travel_seconds[self.places[origin]][self.places[destination]]
        return NO_WAY if seconds is None else seconds

    def place(self, name: str) -> str:
        """The place that a name or a location id stands for."""
        if name in self.places:
            return name
        for location in (name, f"Location/{name}"):  # as FHIR writes it in a reference
            if location in self.site.locations:
                return self.site.locations[location]
        raise unknown("place", name, [*self.places, *self.site.locations])

    def way(self, origin: str, destination: str) -> int:
        if (seconds := self.leg(origin, destination)) >= NO_WAY:
            raise Refused(f"there is no way from {origin!r} to {destination!r}")
        return seconds
