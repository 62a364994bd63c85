"""A peak of the day, by task, place and cart type."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wardflow.reports.common.table import ReportTable, percentage
from wardflow.results.summary import DayPeak, PeakTask
from wardflow_schemas.clock import WallClock
from wardflow_schemas.day import Request, ScheduledTask, Task

BUSIEST_SECONDS = 1800
TOP = 5
UNDATED = WallClock()


@dataclass(frozen=True)
class PeakTables:
    tasks: ReportTable
    places: ReportTable
    cart_types: ReportTable


def busiest_stretch(schedule: Sequence[ScheduledTask]) -> DayPeak | None:
    """The half hour in which the most AGV time is started. It describes a schedule, and proves nothing."""
    if not schedule:
        return None
    rows = sorted(schedule, key=lambda row: row.start)
    starts, work = np.array([row.start for row in rows]), np.cumsum([0, *(row.end - row.depart for row in rows)])
    froms = np.unique(starts // 300 * 300)
    firsts, lasts = np.searchsorted(starts, froms), np.searchsorted(starts, froms + BUSIEST_SECONDS)
    best = np.argmax(work[lasts] - work[firsts])
    tasks = tuple(PeakTask(request=row.request, task=row.task) for row in rows[firsts[best] : lasts[best]])
    return DayPeak(start=int(froms[best]), end=int(froms[best]) + BUSIEST_SECONDS, tasks=tasks)


def peak_tables(peak: DayPeak | None, requests: Iterable[Request], wall: WallClock = UNDATED) -> PeakTables:
    chosen = {(task.request, task.task) for task in (peak.tasks if peak else ())}
    found = [(request, task) for request in requests for task in request.tasks if (request.id, task.number) in chosen]
    found.sort(key=lambda pair: pair[1].earliest)
    tasks = ReportTable(
        {"request": "Request", "task": "Task", "cart_type": "Cart type", "from": "From", "to": "To"}
        | {"earliest": "Earliest", "latest": "Latest"},
        [(request.id, task.number, request.cart_type, *trip(task, wall)) for request, task in found],
    )
    return PeakTables(
        tasks=tasks,
        places=_most_common("from", "Picked up at", [task.origin for _, task in found]),
        cart_types=_most_common("cart_type", "Cart type", [request.cart_type for request, _ in found]),
    )


def trip(task: Task, wall: WallClock = UNDATED) -> tuple[str, str, str, str]:
    """The cells from, to, earliest and latest."""
    return task.origin, task.destination, wall.spell(task.earliest), wall.spell(task.latest)


def _most_common(name: str, heading: str, values: Sequence[str]) -> ReportTable:
    counts = Counter(values).most_common()
    if len(counts) > TOP + 1:
        counts[TOP:] = [(f"{len(counts) - TOP} others", sum(count for _, count in counts[TOP:]))]
    rows = [(value, count, percentage(count, len(values))) for value, count in counts]
    return ReportTable({name: heading, "tasks": "Tasks", "percent": "% of the peak"}, rows)
