"""A hospital: its places, the travel times between them, and what AGVs and carts cost."""

import math
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from wardflow_schemas.building import AgvCount, Battery, Lift, Variation
from wardflow_schemas.limits import (
    MAX_AGVS,
    MAX_CARTS,
    MAX_LEG_SECONDS,
    MAX_METRES,
    MAX_PLACES,
    DayTime,
    Name,
    Price,
    Seconds,
)
from wardflow_schemas.opentcs import OpenTcsSettings

CartReuse = Literal["anywhere", "same-place", "carried"]
Completion = Literal["clock", "fleet"]
Speed = Annotated[float, Meta(gt=0, le=100)]


class AgvType(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    cost: Price
    speed: Speed
    pickup_seconds: Seconds
    dropoff_seconds: Seconds
    cost_per_empty_minute: Price
    ids: Annotated[tuple[Name, ...], Meta(max_length=MAX_AGVS)] = ()
    battery: Battery | None = None
    linger_seconds: Annotated[Seconds | None, Meta(description="How long it may idle where it cannot park.")] = None

    @property
    def handling_seconds(self) -> int:
        """What a task takes apart from its leg."""
        return self.pickup_seconds + self.dropoff_seconds


class CartType(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    cost: Price
    count: Annotated[int, Meta(ge=1, le=MAX_CARTS)] | None = None
    ids: Annotated[tuple[Name, ...], Meta(max_length=MAX_CARTS)] = ()
    hold_minutes: Annotated[
        float, Meta(ge=0, le=MAX_LEG_SECONDS // 60, description="How long a request leaves its cart unusable.")
    ] = 0.0

    @property
    def hold_seconds(self) -> int:
        return math.ceil(round(60 * self.hold_minutes, 6))


class Stretch(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A piece of corridor or a lift ride, between two places."""

    origin: Name = field(name="from")
    destination: Name = field(name="to")
    metres: Annotated[float, Meta(ge=0, le=MAX_METRES)]
    one_way: bool = False
    lift_seconds: Annotated[float, Meta(ge=0, le=MAX_LEG_SECONDS, description="Added to the time of driving.")] = 0.0
    speed_limit: Speed | None = None


class Site(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    id: Name
    version: Annotated[int, Meta(ge=0)] = 0
    timezone: Name
    depot: Name
    places: Annotated[tuple[Name, ...], Meta(min_length=1, max_length=MAX_PLACES)]
    travel_seconds: Annotated[
        tuple[tuple[Seconds | None, ...], ...],
        Meta(description="From row to column, in the order of `places`; null where there is no way."),
    ]
    agv: AgvType
    carts: Annotated[dict[Name, CartType], Meta(min_length=1)]
    closes: DayTime | None = None
    cart_reuse: CartReuse = "anywhere"
    completion: Annotated[Completion, Meta(description="Whose word ends a task.")] = "clock"
    locations: Annotated[dict[Name, Name], Meta(description="The hospital's location ids, and their places.")] = {}
    stretches: Annotated[
        tuple[Stretch, ...],
        Meta(description="The corridors that `travel_seconds` follows from, if they are known."),
    ] = ()
    lifts: Annotated[dict[Name, Lift], Meta(description="Their rides are part of `travel_seconds`.")] = {}
    chargers: Annotated[dict[Name, AgvCount], Meta(description="How many AGVs can charge at once, by place.")] = {}
    parking: Annotated[dict[Name, AgvCount], Meta(description="How many AGVs may wait, by place; if empty, any.")] = {}
    variation: Variation | None = None
    fhir: Annotated[Literal["R4", "R5"] | None, Meta(description="The FHIR release that progress is written in.")] = (
        None
    )
    currency: Annotated[str, Meta(max_length=12, description="Shown with every price, such as `CAD` or `€`.")] = ""
    opentcs: OpenTcsSettings | None = None

    def __post_init__(self) -> None:
        known = set(self.places)
        if len(known) != len(self.places):
            raise ValueError("`places` names a place twice")
        if self.depot not in known:
            raise ValueError(f"the depot {self.depot!r} is not one of the places")
        if len(self.travel_seconds) != len(known) or any(len(row) != len(known) for row in self.travel_seconds):
            raise ValueError("`travel_seconds` needs a row and a column for each place")
        for location, place in self.locations.items():
            if place not in known:
                raise ValueError(f"the location {location!r} stands for {place!r}, which is not one of the places")
        named = {
            "a stretch ends at": {end for stretch in self.stretches for end in (stretch.origin, stretch.destination)},
            "a lift stops at": {stop for lift in self.lifts.values() for stop in lift.stops},
            "there are chargers at": set(self.chargers),
            "there is parking at": set(self.parking),
            "openTCS has a name for": set(self.opentcs.names if self.opentcs else ()),
        }
        for what, places in named.items():
            if strays := places - known:
                raise ValueError(f"{what} {min(strays)!r}, which is not one of the places")
        if self.lifts and not self.stretches:
            raise ValueError("`lifts` needs `stretches`")

    @property
    def has_building(self) -> bool:
        """Whether a real day here differs from one in the ideal building, where nobody waits for a lift or charges."""
        return bool(self.lifts or self.agv.battery or self.variation)

    def given_agvs(self, asked: int | None = None) -> int | None:
        """The size of a given fleet: the one `asked` for, else as many as have ids. None if it is open."""
        return asked or len(self.agv.ids) or None

    def given_carts(self, cart_type: str) -> int | None:
        """How many carts of a type there are. None if any number may be taken."""
        kind = self.carts[cart_type]
        return kind.count or len(kind.ids) or None
