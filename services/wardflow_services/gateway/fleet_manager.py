"""What the gateway needs of a fleet manager. Places and vehicles go by the site's names."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple, Protocol

from msgspec import Struct

Action = Literal["go", "pickup", "dropoff", "charge"]


class Stop(NamedTuple):
    place: str
    action: Action


class VehicleState(Struct, frozen=True, kw_only=True):
    name: str
    unfit: str | None = None  # why it cannot work for us
    places: tuple[str, ...] = ()  # the site's names for where it is
    battery: float | None = None
    charging: bool = False
    order: str | None = None  # that it is carrying out, whoever gave it
    holds: frozenset[str] = frozenset()  # the pieces of the floor that no other vehicle can have now
    claims: tuple[frozenset[str], ...] = ()  # and those that it has yet to get, in order
    progress: tuple[object, ...] = ()  # changes whenever the vehicle gets on


class OrderState(Struct, frozen=True, kw_only=True):
    name: str
    stage: Literal["waiting", "under way", "done", "failed"]
    begun: bool  # its vehicle has had it
    stops_done: int
    ended: datetime | None = None
    failure: str = ""


class Survey(NamedTuple):
    mismatches: list[str]  # between the site and the fleet manager
    open_orders: dict[str, set[str]]  # ours, by vehicle


class FleetManager(Protocol):
    """Each call may raise `FleetManagerAway`."""

    may_stop_short: bool  # an empty trip that has begun may be withdrawn
    stall_seconds: int  # that a vehicle may make no progress unreported

    async def survey(self, *, with_orders: bool) -> Survey:
        """Learn the floor anew. It comes before any other call."""

    async def vehicles(self) -> dict[str, VehicleState]:
        """Every vehicle of the site, and any other that is on the floor."""

    async def order(self, name: str) -> OrderState | None:
        """None if it was never placed, or is forgotten."""

    async def place_order(self, name: str, vehicle: str, stops: Sequence[Stop], subject: str) -> None:
        """A second order of one name changes nothing. Raises `OrderRefused`."""

    async def urge(self, order: str, vehicle: VehicleState) -> None:
        """See that a waiting order goes to its vehicle."""

    async def withdraw(self, order: str) -> None: ...

    async def await_change(self, seconds: float) -> None: ...

    def why_impossible(self, stop: Stop) -> str | None: ...

    def spot(self, place: str) -> str | None:
        """The piece of the floor that a vehicle holds when it stands at the place."""
