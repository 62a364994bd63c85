"""A request of a catalogue, and the requests that it stands for."""

from collections.abc import Mapping
from typing import Literal

from msgspec import Struct

from wardflow.files.values.weekdays import WHOLE_WEEK
from wardflow_schemas.day import Priority, Request, Task

Window = Literal["fixed", "flexible"]
Demand = Literal["planned", "on-demand"]

USUAL_WINDOWS: Mapping[Window, int] = {"fixed": 5 * 60, "flexible": 30 * 60}
USUAL_LEAD = 5 * 60


class CatalogueTask(Struct, frozen=True, kw_only=True):
    number: int
    origin: str
    destination: str
    earliest: int
    window: Window | None
    latest: int | None = None
    deliver_by: int | None = None

    def occurrence(self, shift: int, windows: Mapping[Window, int]) -> Task:
        latest = self.earliest + windows[self.window] if self.window else self.latest
        pickup_by, deliver_by = (None if limit is None else limit + shift for limit in (latest, self.deliver_by))
        return Task(
            number=self.number,
            origin=self.origin,
            destination=self.destination,
            earliest=self.earliest + shift,
            latest=min(limit for limit in (pickup_by, deliver_by) if limit is not None),
            deliver_by=deliver_by,
            pickup_by=None if deliver_by is None else pickup_by,
        )


class CatalogueRequest(Struct, frozen=True, kw_only=True):
    id: str
    cart_type: str
    tasks: tuple[CatalogueTask, ...]
    demand: Demand
    per_week: float  # days with it, among its `weekdays`
    priority: Priority = "routine"
    quantity: int = 1
    weekdays: tuple[int, ...] = WHOLE_WEEK
    per_day: float | None = None  # orders on such a day, on average; None is exactly one
    spread: int = 0  # seconds after its own times over which those orders come
    lead: int = USUAL_LEAD

    def chance_on(self, weekday: int) -> float:
        return self.per_week / len(self.weekdays) if weekday in self.weekdays else 0

    def expected_on(self, weekday: int) -> float:
        return self.chance_on(weekday) * self.quantity * (1 if self.per_day is None else self.per_day)

    def occurrence(self, name: str, shift: int = 0, windows: Mapping[Window, int] = USUAL_WINDOWS) -> Request:
        """One request, `shift` seconds after its own times. A `deliver_by` is not yet fitted to a site."""
        tasks = tuple(task.occurrence(shift, windows) for task in self.tasks)
        release = max(tasks[0].earliest - self.lead, 0) if self.demand == "on-demand" else None
        return Request(id=name, cart_type=self.cart_type, tasks=tasks, release=release, priority=self.priority)
