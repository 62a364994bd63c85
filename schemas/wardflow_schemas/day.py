"""A day of requests and what came of it. Times are seconds since the day's start."""

import datetime
from typing import Literal, get_args

from msgspec import Struct, structs

from wardflow_schemas.limits import MAX_LEG_SECONDS, MAX_NAME_LENGTH, MAX_SPAN_SECONDS

Priority = Literal["routine", "urgent", "asap", "stat"]
PRIORITIES: tuple[Priority, ...] = get_args(Priority)
Purpose = Literal["carry", "park", "charge"]
IncidentKind = Literal["cancel", "window", "delay", "fail", "agv-out", "agv-back", "cart-out", "cart-back"]
DEFAULT_DATE = datetime.date(2026, 1, 5)  # a Monday, far from any clock change

_INCIDENT_NEEDS = {
    "cancel": ("time", "request"),
    "window": ("time", "request", "task", "earliest", "latest"),
    "delay": ("request", "task", "seconds"),
    "fail": ("request", "task"),
    "agv-out": ("time",),
    "agv-back": ("time", "agv"),
    "cart-out": ("time", "cart"),
    "cart-back": ("time", "cart"),
}
_INCIDENT_MAY_HAVE = {"delay": ("time",), "fail": ("time",), "agv-out": ("agv", "seconds"), "cart-out": ("seconds",)}


class Task(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """It starts from `earliest` to `latest`. With `deliver_by`, `latest` follows from the task's duration."""

    number: int
    origin: str
    destination: str
    earliest: int
    latest: int
    deliver_by: int | None = None
    pickup_by: int | None = None  # a limit on the start that was given beside `deliver_by`

    def later_by(self, seconds: int) -> "Task":
        """The task with a window that closes that much later."""
        limits = {name: getattr(self, name) for name in ("latest", "deliver_by", "pickup_by")}
        return structs.replace(self, **{name: time + seconds for name, time in limits.items() if time is not None})


class Request(Struct, frozen=True, kw_only=True):
    id: str
    cart_type: str
    tasks: tuple[Task, ...]
    release: int | None = None
    priority: Priority = "routine"


class ScheduledTask(Struct, frozen=True, kw_only=True):
    """A row of `schedule.csv`."""

    request: str
    task: int
    agv: str
    cart: str
    depart: int
    start: int
    end: int


class Move(Struct, frozen=True, kw_only=True):
    """A row of `moves.csv`: what an AGV does apart from requests. The way to `origin` is empty travel.

    A `carry` takes an empty cart, and is timed like a task. A `park` or `charge` has one place, and starts on arrival.
    """

    agv: str
    purpose: Purpose
    cart: str | None
    origin: str
    destination: str
    depart: int
    start: int
    end: int


class Refusal(Struct, frozen=True, kw_only=True):
    request: str
    reason: str


class Incident(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A row of an incidents file.

    A `delay` with no time is reported when its task starts, and a `fail` halfway through it. An `agv-out` with no
    AGV strikes the one that was dispatched last. An AGV or cart that is out for `seconds` comes back by itself.
    """

    kind: IncidentKind
    time: int | None = None
    request: str | None = None
    task: int | None = None
    agv: str | None = None
    cart: str | None = None
    seconds: int | None = None
    earliest: int | None = None
    latest: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in _INCIDENT_NEEDS:
            raise ValueError(f"{self.kind!r} is not an incident; these are: {', '.join(_INCIDENT_NEEDS)}")
        needed = _INCIDENT_NEEDS[self.kind]
        for name in self.__struct_fields__[1:]:
            value, most = getattr(self, name), MAX_LEG_SECONDS if name == "seconds" else MAX_SPAN_SECONDS
            if value is None and name in needed:
                raise ValueError(f"the incident `{self.kind}` needs `{name}`")
            if value is not None and name not in needed + _INCIDENT_MAY_HAVE.get(self.kind, ()):
                raise ValueError(f"the incident `{self.kind}` takes no `{name}`")
            if isinstance(value, int) and not 0 <= value <= most:
                raise ValueError(f"`{name}` must lie between 0 and {most:,}")
            if isinstance(value, str) and not 0 < len(value) <= MAX_NAME_LENGTH:
                raise ValueError(f"`{name}` must have 1 to {MAX_NAME_LENGTH} characters")


class IgnoredIncident(Struct, frozen=True, kw_only=True):
    incident: Incident
    reason: str


class AbandonedTask(Struct, frozen=True, kw_only=True):
    """A dispatch that was withdrawn at `at`. Its AGV goes on to the task's `from`, or stands there if `carrying`."""

    request: str
    task: int
    agv: str
    cart: str
    depart: int
    at: int
    carrying: bool  # then the cart stands at the task's `from` too


class AbandonedMove(Struct, frozen=True, kw_only=True):
    """A move that was withdrawn at `at`. Its AGV goes on to the move's `from`, or stands there if `started`."""

    move: Move  # as it was last sent
    at: int
    started: bool


class Outcome(Struct, frozen=True, kw_only=True):
    """What the services made of a day."""

    schedule: tuple[ScheduledTask, ...]
    refused: tuple[Refusal, ...]
    first_plan_seconds: float
    reoptimization_seconds: tuple[float, ...]
    events: int
    gap: float | None = None  # the largest that the exact method left open
    extra_carts: dict[str, int] = {}  # beyond the given count, by type
    agv_changes: int = 0  # of tasks that were about to depart
    incidents: tuple[Incident, ...] = ()  # that took effect, in order, each with its time and its AGV
    ignored_incidents: tuple[IgnoredIncident, ...] = ()
    abandoned: tuple[AbandonedTask, ...] = ()
    repair_seconds: tuple[float, ...] = ()  # from an incident to its adopted plan
    failures: tuple[str, ...] = ()  # of solves; the schedule is valid, but may be dearer for them
    moves: tuple[Move, ...] = ()
    abandoned_moves: tuple[AbandonedMove, ...] = ()
