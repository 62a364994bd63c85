"""Requests written as a day file."""

from collections.abc import Iterable

from wardflow.files.requests.mapping import DAY_COLUMNS
from wardflow.files.tables.writing import csv_text
from wardflow.files.values.times import DAY
from wardflow_schemas.clock import WallClock, clock
from wardflow_schemas.day import Request


def day_csv(requests: Iterable[Request], wall: WallClock | None = None) -> str:
    """If the clocks of `wall` change during the requests, each time has its date and offset."""
    requests = tuple(requests)
    tasks = [task for request in requests for task in request.tasks]
    last = max((task.deliver_by or task.latest for task in tasks), default=0)
    changing = wall if wall and wall.shown(last + DAY // 2) != last + DAY // 2 else None

    def time(seconds: int | None) -> str:
        return "" if seconds is None else changing.instant(seconds).isoformat() if changing else clock(seconds)

    header = [*DAY_COLUMNS.required, "latest", "release"]
    header += ["priority"] if any(request.priority != "routine" for request in requests) else []
    header += ["deliver_by"] if any(task.deliver_by is not None for task in tasks) else []
    rows = (
        {
            "request": request.id,
            "task": task.number,
            "cart_type": request.cart_type,
            "from": task.origin,
            "to": task.destination,
            "earliest": time(task.earliest),
            "latest": time(task.latest) if task.deliver_by is None or task.latest >= task.earliest else "",
            "release": time(request.release),
            "priority": request.priority,
            "deliver_by": time(task.deliver_by),
        }
        for request in requests
        for task in request.tasks
    )
    return csv_text(header, ([row[column] for column in header] for row in rows))
