"""A short list of requests whose windows, a few minutes wider, let a day do with one AGV fewer."""

import math
from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from wardflow.results.summary import LateRequest
from wardflow.sizing.day_job import Job, Run, on_time, replay, replay_on_time
from wardflow_schemas.day import Request

MOST_MINUTES = 15
MOST_REQUESTS = 12
REQUESTS_A_ROUND = 4


class Advice(Struct, frozen=True, kw_only=True):
    """With these minutes more, by request, a replay with `agvs` missed no window. Empty if none were found."""

    agvs: int
    minutes: dict[str, int]


def widened(requests: Iterable[Request], minutes: Mapping[str, int]) -> tuple[Request, ...]:
    """Every window of a listed request closes that much later."""
    return tuple(
        replace(request, tasks=tuple(replace(task, latest=task.latest + 60 * extra) for task in request.tasks))
        if (extra := minutes.get(request.id))
        else request
        for request in requests
    )


def advise(day: Job, agvs: int, late: tuple[LateRequest, ...]) -> Advice:
    """`late` is what the day's replay with `agvs` made late. What is returned was replayed just as it is stated."""
    job = day.with_agvs(agvs)
    return Advice(agvs=agvs, minutes=_allow_the_lateness(job, late) or _make_room(job, late))


def _allow_the_lateness(job: Job, late: Sequence[LateRequest]) -> dict[str, int]:
    """The least that can be asked for. It may fail, as other windows lead the search to other choices."""
    minutes = {item.request: math.ceil(item.seconds / 60) for item in late}
    is_short = 0 < len(minutes) <= MOST_REQUESTS and max(minutes.values()) <= MOST_MINUTES
    return minutes if is_short and replay_on_time(_with(job, minutes)) else {}


def _make_room(job: Job, late: Sequence[LateRequest]) -> dict[str, int]:
    """The latest few get all the room allowed, so that they can leave the peak to the others; then what they used."""
    minutes: dict[str, int] = {}
    for _ in range(MOST_REQUESTS // REQUESTS_A_ROUND):
        worst = sorted((item for item in late if item.request not in minutes), key=lambda item: -item.seconds)
        if not worst:
            break
        minutes |= {item.request: MOST_MINUTES for item in worst[:REQUESTS_A_ROUND]}
        done = replay(_with(job, minutes))
        if on_time(done.summary):
            used = _minutes_used(job, done)
            return used if used and used != minutes and replay_on_time(_with(job, used)) else minutes
        late = done.summary.late
    return {}


def _with(job: Job, minutes: Mapping[str, int]) -> Job:
    return replace(job, requests=widened(job.requests, minutes))


def _minutes_used(job: Job, done: Run) -> dict[str, int]:
    latest = {(request.id, task.number): task.latest for request in job.requests for task in request.tasks}
    used: dict[str, int] = {}
    for row in done.schedule:
        if (past := row.start - latest[row.request, row.task]) > 0:
            used[row.request] = max(used.get(row.request, 0), math.ceil(past / 60))
    return used
