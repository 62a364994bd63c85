"""A day of requests and what came of it. Times are seconds since the day's start."""

from typing import Literal, get_args

from msgspec import Struct

Priority = Literal["routine", "urgent", "asap", "stat"]
PRIORITIES: tuple[Priority, ...] = get_args(Priority)


class Task(Struct, frozen=True, kw_only=True):
    number: int
    origin: str
    destination: str
    earliest: int
    latest: int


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


class Refusal(Struct, frozen=True, kw_only=True):
    request: str
    reason: str


class Outcome(Struct, frozen=True, kw_only=True):
    """What the services made of a day."""

    schedule: tuple[ScheduledTask, ...]
    refused: tuple[Refusal, ...]
    first_plan_seconds: float
    reoptimization_seconds: tuple[float, ...]
    events: int
    gap: float | None = None  # the largest that the exact method left open
