"""A short list of requests whose windows, a few minutes wider, let a day do with one AGV fewer."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from wardflow.results.day import DaySolution
from wardflow.results.summary import LateRequest
from wardflow.sizing.day_job import DayJob, replay, replay_on_time
from wardflow_schemas.day import Request

MOST_MINUTES = 15
MOST_REQUESTS = 12
REQUESTS_A_ROUND = 4


class Advice(Struct, frozen=True, kw_only=True):
    """A replay with `agvs` was on time once each listed request's windows closed that many `minutes` later."""

    agvs: int
    minutes: dict[str, int]  # by request; empty if no such list was found


class AdviceEffect(NamedTuple):
    """What the advice for all of a study's days comes to."""

    days: list[str]  # on which it spares an AGV
    requests: int
    minutes: int  # the most that it asks of any
    served: int  # the days that one AGV fewer would then serve
    saves_an_agv: bool  # since those are enough for the service level


def standing_minutes(advice: Mapping[str, Advice]) -> dict[str, int]:
    """The days' lists as one: the most minutes that any day asks of each request."""
    minutes: dict[str, int] = {}
    for request, extra in (item for day in advice.values() for item in day.minutes.items()):
        minutes[request] = max(extra, minutes.get(request, 0))
    return minutes


def widened(requests: Iterable[Request], minutes: Mapping[str, int]) -> tuple[Request, ...]:
    """Every window of a listed request closes that much later."""
    return tuple(
        replace(request, tasks=tuple(task.later_by(60 * extra) for task in request.tasks))
        if (extra := minutes.get(request.id))
        else request
        for request in requests
    )


def advise(day: DayJob, agvs: int, late: tuple[LateRequest, ...]) -> Advice:
    """`late` is what the day's replay with `agvs` made late. Advice is given only after a replay has confirmed it."""
    job = day.with_agvs(agvs)
    return Advice(agvs=agvs, minutes=_allow_the_lateness(job, late) or _make_room(job, late))


def advise_after(day: DayJob, agvs: int, standing: dict[str, int]) -> Advice:
    """Try what helped other days first, so that all days come to share one short list."""
    job = day.with_agvs(agvs)
    minutes = {request.id: standing[request.id] for request in job.requests if request.id in standing}
    if minutes and replay_on_time(_with(job, minutes)):
        return Advice(agvs=agvs, minutes=minutes)
    return advise(day, agvs, replay(job).summary.late)


def _allow_the_lateness(job: DayJob, late: Sequence[LateRequest]) -> dict[str, int]:
    """Widen each late request by just its delay. This may fail, as new windows lead the search to other choices."""
    minutes = {item.request: math.ceil(item.seconds / 60) for item in late}
    is_short = 0 < len(minutes) <= MOST_REQUESTS and max(minutes.values()) <= MOST_MINUTES
    return minutes if is_short and replay_on_time(_with(job, minutes)) else {}


def _make_room(job: DayJob, late: Sequence[LateRequest]) -> dict[str, int]:
    """Widen the latest few requests fully, so that they can leave the peak. Then ask for only the minutes used."""
    minutes: dict[str, int] = {}
    for _ in range(MOST_REQUESTS // REQUESTS_A_ROUND):
        worst = sorted((item for item in late if item.request not in minutes), key=lambda item: -item.seconds)
        if not worst:
            break
        minutes |= {item.request: MOST_MINUTES for item in worst[:REQUESTS_A_ROUND]}
        done = replay(_with(job, minutes))
        if done.summary.misses_no_window:
            used = _minutes_used(job, done)
            return used if used and used != minutes and replay_on_time(_with(job, used)) else minutes
        late = done.summary.late
    return {}


def _with(job: DayJob, minutes: Mapping[str, int]) -> DayJob:
    return replace(job, requests=widened(job.requests, minutes))


def _minutes_used(job: DayJob, done: DaySolution) -> dict[str, int]:
    latest = {(request.id, task.number): task.latest for request in job.requests for task in request.tasks}
    used: dict[str, int] = {}
    for row in done.schedule:
        if (past := row.start - latest[row.request, row.task]) > 0:
            used[row.request] = max(used.get(row.request, 0), math.ceil(past / 60))
    return used
