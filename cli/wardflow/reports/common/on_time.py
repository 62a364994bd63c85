"""What "on time" promises. A window is for the pickup, unless the task has a time to deliver by."""

from collections.abc import Iterable

from wardflow_schemas.day import Request


def what_is_timed(requests: Iterable[Request], *, plural: bool = False) -> str:
    """To go into "every ... is on time"."""
    deadlines = {task.deliver_by is not None for request in requests for task in request.tasks}
    pickup, delivery = ("pickups", "deliveries") if plural else ("pickup", "delivery")
    return f"{pickup} and timed {delivery}" if len(deadlines) > 1 else delivery if True in deadlines else pickup
