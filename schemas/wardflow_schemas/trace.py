"""What the AGVs of a simulated day really did. Times are seconds since the day's start, to a hundredth."""

from typing import Literal

from msgspec import Struct

Activity = Literal["drive", "ride", "pickup", "dropoff", "charge"]
WaitCause = Literal["lift", "charger", "cart", "delay"]


class TraceRow(Struct, frozen=True, kw_only=True):
    """A row of `trace.csv`. Between its rows an AGV stands still."""

    agv: str
    activity: Activity
    origin: str
    destination: str
    start: float
    end: float
    request: str | None = None  # of a pickup or drop-off, unless it is a carry or was broken off
    task: int | None = None
    using: str | None = None  # the cart, or the lift and its car as in "A/1"


class Wait(Struct, frozen=True, kw_only=True):
    """An AGV has work, but stands still."""

    agv: str
    cause: WaitCause
    at: str  # the lift's name, or else the place
    start: float
    end: float


class FlatBattery(Struct, frozen=True, kw_only=True):
    """The AGV stopped for the rest of the day."""

    agv: str
    place: str  # the last that it reached
    at: float


class Trace(Struct, frozen=True, kw_only=True):
    agvs: tuple[str, ...]  # the whole fleet, used or not
    rows: tuple[TraceRow, ...]
    waits: tuple[Wait, ...]
    flat: tuple[FlatBattery, ...]
    refused_reports: tuple[str, ...] = ()  # the dispatcher's reasons, where it did not believe an AGV
