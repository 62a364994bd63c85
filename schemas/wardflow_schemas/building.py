"""What sets a real building apart from an ideal one: lifts to wait for, batteries that run down, and chance."""

from typing import Annotated

from msgspec import Meta, Struct

from wardflow_schemas.limits import MAX_AGVS, MAX_LEG_SECONDS, MAX_LIFT_CARS, MAX_LIFT_STOPS, Name

Minutes = Annotated[float, Meta(ge=1, le=1_000_000)]
Duration = Annotated[float, Meta(ge=0, le=MAX_LEG_SECONDS)]
Floor = Annotated[int, Meta(ge=-1_000, le=1_000)]
Spread = Annotated[float, Meta(ge=0, le=2, description="The standard deviation of the time's logarithm.")]
AgvCount = Annotated[int, Meta(ge=1, le=MAX_AGVS)]


class Battery(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """It drains and fills evenly with time. A level runs from 0, flat, to 1, full."""

    run_minutes: Annotated[Minutes, Meta(description="From full to flat, driving, riding or handling.")]
    idle_minutes: Annotated[Minutes | None, Meta(description="From full to flat, standing.")] = None
    charge_minutes: Annotated[Minutes, Meta(description="From flat to full.")]
    reserve: Annotated[float, Meta(ge=0, lt=1, description="The dispatcher aims never to go below this level.")] = 0.2

    def used(self, *, running: float = 0, standing: float = 0) -> float:
        """The level that so many seconds take."""
        idle = standing / self.idle_minutes if self.idle_minutes else 0
        return (running / self.run_minutes + idle) / 60

    def gained(self, seconds: float) -> float:
        """The level that so many seconds at a charger add, if there is room for it."""
        return seconds / 60 / self.charge_minutes


class Lift(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    cars: Annotated[int, Meta(ge=1, le=MAX_LIFT_CARS, description="A car takes one AGV at a time.")]
    ride_seconds: Annotated[Duration, Meta(description="Of each ride: the doors, and driving in and out.")]
    floor_seconds: Annotated[Duration, Meta(description="Of each floor, with an AGV or without.")]
    stops: Annotated[dict[Name, Floor], Meta(min_length=2, max_length=MAX_LIFT_STOPS)]

    def empty_seconds(self, origin: str, destination: str) -> float:
        """How long an empty car takes between two stops."""
        return self.floor_seconds * abs(self.stops[origin] - self.stops[destination])

    def seconds(self, origin: str, destination: str) -> float:
        """A ride between two stops, once the car is there."""
        return self.ride_seconds + self.empty_seconds(origin, destination)


class Variation(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """How much times differ from one occasion to the next. The site's times are then medians."""

    drive: Spread = 0.0
    ride: Spread = 0.0
    handling: Spread = 0.0
