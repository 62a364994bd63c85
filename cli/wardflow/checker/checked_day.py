"""What a schedule is judged against: the site, the day, and what its summary says happened."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct, field

from wardflow_schemas.clock import clock
from wardflow_schemas.day import AbandonedMove, AbandonedTask, Incident, Move, Refusal, Request, ScheduledTask, Task
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_schemas.site import Site
from wardflow_schemas.trace import FlatBattery

NEVER = 10**12  # the length of a leg that does not exist


class CheckedOptions(Struct, frozen=True):
    """The options of a run that change which rules hold."""

    one_agv: bool = False
    hindsight: bool = False


class Circumstances(Struct, frozen=True, kw_only=True):
    """The part of `summary.json` that a schedule cannot be judged without."""

    refused: tuple[Refusal, ...] = ()
    given_agvs: int | None = None
    options: CheckedOptions = field(default_factory=CheckedOptions)
    incidents: tuple[Incident, ...] = ()
    abandoned: tuple[AbandonedTask, ...] = ()
    abandoned_moves: tuple[AbandonedMove, ...] = ()
    on_time: float | None = None  # only a simulated day has these two
    flat: tuple[FlatBattery, ...] = ()


class ListedTask(NamedTuple):
    """A row of the schedule beside the task that it carries out."""

    row: ScheduledTask
    request: Request
    task: Task

    def __str__(self) -> str:
        return label(self.request.id, self.task.number)


def label(request: str, task: int) -> str:
    return f"{request} task {task}"


def move_label(move: Move) -> str:
    what = f"carry of {move.cart}" if move.purpose == "carry" else move.purpose
    return f"the {what} at {clock(move.start)}"


class CheckedDay:
    def __init__(self, site: Site, requests: Sequence[Request], circumstances: Circumstances) -> None:
        self.site, self.circumstances = site, circumstances
        self.requests = {request.id: request for request in requests}
        self.tasks = {(request.id, task.number): task for request in requests for task in request.tasks}
        self._index = {place: index for index, place in enumerate(site.places)}
        self._ways: dict[str, dict[str, int]] = {}

    def has_place(self, place: str) -> bool:
        return place in self._index

    def own_leg(self, origin: str, destination: str) -> int:
        """As the site gives it."""
        if not (self.has_place(origin) and self.has_place(destination)):
            return NEVER
        seconds = self.site.travel_seconds[self._index[origin]][self._index[destination]]
        return NEVER if seconds is None else seconds

    def travel(self, origin: str, destination: str) -> int:
        """An empty leg or a cart's move, which goes through other places where the site gives no leg."""
        if (seconds := self.own_leg(origin, destination)) < NEVER or not self.has_place(origin):
            return seconds
        if origin not in self._ways:
            self._ways[origin] = self._ways_from(origin)
        return self._ways[origin].get(destination, NEVER)

    def _ways_from(self, origin: str) -> dict[str, int]:
        reached: dict[str, int] = {}
        waiting = [(0, origin)]
        while waiting and len(reached) < len(self._index):
            seconds, place = heapq.heappop(waiting)
            if place not in reached and seconds <= MAX_LEG_SECONDS:
                reached[place] = seconds
                for other, leg in zip(self.site.places, self.site.travel_seconds[self._index[place]], strict=True):
                    if leg is not None and other not in reached:
                        heapq.heappush(waiting, (seconds + leg, other))
        return reached

    def duration(self, step: Task | Move) -> int:
        leg = (self.own_leg if isinstance(step, Task) else self.travel)(step.origin, step.destination)
        return self.site.agv.pickup_seconds + leg + self.site.agv.dropoff_seconds

    def incidents(self, kind: str) -> list[Incident]:
        return [incident for incident in self.circumstances.incidents if incident.kind == kind]

    def outages(self, what: str) -> dict[str, list[tuple[int, float]]]:
        """For each `agv` or `cart`, when it went out of service and when it came back."""
        spans: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for incident in self.circumstances.incidents:
            if incident.kind not in (f"{what}-out", f"{what}-back"):
                continue
            own, time = spans[getattr(incident, what)], incident.time or 0
            is_out = bool(own) and own[-1][1] == math.inf
            if incident.kind.endswith("out") and not is_out:
                own.append((time, math.inf))
            elif incident.kind.endswith("back") and is_out:
                own[-1] = (own[-1][0], time)
        return spans

    @property
    def given_agvs(self) -> int | None:
        return self.circumstances.given_agvs or len(self.site.agv.ids) or None

    @property
    def excuses_lateness(self) -> bool:
        counted = any(kind.count or kind.ids for kind in self.site.carts.values())
        return bool(self.given_agvs or counted or self.circumstances.incidents)
