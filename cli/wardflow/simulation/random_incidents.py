"""Seeded random delays and breakdowns."""

import random
from collections.abc import Sequence

from wardflow_schemas.day import Incident, Request
from wardflow_schemas.limits import MAX_LEG_SECONDS, MAX_SPAN_SECONDS


def draw_incidents(
    requests: Sequence[Request],
    *,
    seed: int,
    delayed_share: float = 0.0,
    breakdowns: int = 0,
    mean_delay: int = 180,
    repair_seconds: int = 3600,
) -> tuple[Incident, ...]:
    """Delay each task with a chance of `delayed_share`, and break down AGVs when a random task's window opens.

    Delays are exponential. Nothing names an AGV, so fleets of any size can face the same incidents.
    """
    if not 0 <= delayed_share <= 1 or breakdowns < 0 or mean_delay <= 0:
        raise ValueError("the delayed share must lie between 0 and 1, and breakdowns and delays cannot be negative")
    incidents = []
    for request in requests:
        for task in request.tasks:
            draw = random.Random(f"{seed}/{request.id}/{task.number}")  # each task has its own draw
            if draw.random() < delayed_share:
                seconds = min(1 + int(draw.expovariate(1 / mean_delay)), MAX_LEG_SECONDS)
                incidents.append(Incident(kind="delay", request=request.id, task=task.number, seconds=seconds))
    openings = sorted(task.earliest for request in requests for task in request.tasks)
    for opening in random.Random(seed).choices(openings, k=breakdowns) if openings else ():
        time = min(max(opening, 0) + 1, MAX_SPAN_SECONDS)
        incidents.append(Incident(kind="agv-out", time=time, seconds=repair_seconds))
    return tuple(incidents)
