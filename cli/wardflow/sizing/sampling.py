"""Days drawn from a catalogue by weekly frequency."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

from wardflow.errors import InputError
from wardflow.files import CatalogueRequest
from wardflow_schemas.day import Request, Task
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_TASKS

MAX_DAYS = 1000
LEAD_SECONDS = 5 * 60


@dataclass(frozen=True)
class DayShape:
    fixed_window: int = 5 * 60
    flexible_window: int = 30 * 60
    demand: float = 1.0  # times the catalogue's


def sample_days(
    catalogue: Sequence[CatalogueRequest], count: int, seed: int, shape: DayShape | None = None
) -> dict[str, tuple[Request, ...]]:
    """Days by name. A day is the same whatever `count` is, and more demand only adds requests to it."""
    if not 1 <= count <= MAX_DAYS:
        raise InputError(f"the number of days must lie between 1 and {MAX_DAYS:,}, not {count:,}")
    shape = shape or DayShape()
    # Demand beyond the catalogue's comes from copies of it, the last of which may count only in part.
    candidates = [
        (request, request_chance * min(shape.demand - copy, 1))
        for copy in range(math.ceil(shape.demand))
        for request, request_chance in _copy_of(catalogue, copy, shape)
    ]
    days = {}
    for day in range(1, count + 1):
        requests = tuple(request for request, chance in candidates if _draw(seed, day, request.id) < chance)
        if sum(len(request.tasks) for request in requests) > MAX_TASKS:
            raise InputError(f"a day drawn from the catalogue has more than the limit of {MAX_TASKS:,} tasks")
        days[f"day-{day:0{len(str(count))}}"] = requests
    return days


def _draw(seed: int, day: int, request: str) -> float:
    """Uniform in [0, 1). A hash, so that editing one request of a catalogue leaves the others on their days."""
    digest = hashlib.blake2b(f"{seed}/{day}/{request}".encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


def _copy_of(catalogue: Sequence[CatalogueRequest], copy: int, shape: DayShape) -> list[tuple[Request, float]]:
    """Each request as it would occur, and its chance of doing so."""
    width = {"fixed": shape.fixed_window, "flexible": shape.flexible_window}
    taken = {entry.id for entry in catalogue}
    requests = []
    for position, entry in enumerate(catalogue):
        name = f"{entry.id} (copy {copy})" if copy else entry.id
        if copy and (name in taken or len(name) > MAX_NAME_LENGTH):
            name = f"copy {copy} of request {position + 1}"
        tasks = tuple(
            Task(
                number=task.number,
                origin=task.origin,
                destination=task.destination,
                earliest=task.earliest,
                latest=task.earliest + width[task.window],
            )
            for task in entry.tasks
        )
        release = max(tasks[0].earliest - LEAD_SECONDS, 0) if entry.demand == "on-demand" else None
        request = Request(id=name, cart_type=entry.cart_type, tasks=tasks, release=release, priority=entry.priority)
        requests.append((request, entry.per_week / 7))
    return requests
