"""A request of a day file, as the message that a hospital would send."""

import datetime
from collections.abc import Callable

from wardflow_schemas.day import Request
from wardflow_schemas.inbound import RequestedTask, TransportRequested


def transport_requested(request: Request, site: str, instant: Callable[[int], datetime.datetime]) -> TransportRequested:
    """`instant` places a second of the day on the calendar."""
    tasks = tuple(
        RequestedTask(
            task=task.number,
            origin=task.origin,
            destination=task.destination,
            earliest=instant(task.earliest),
            latest=instant(task.latest),
        )
        for task in request.tasks
    )
    return TransportRequested(
        site=site, request=request.id, cart_type=request.cart_type, tasks=tasks, priority=request.priority
    )
