"""The smallest fleet with which a day's replay misses no window."""

from collections.abc import Callable
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import replace

from wardflow.simulation.run_day import day_bounds, run, with_bounds
from wardflow.sizing.day_job import Job, Run, on_time, replay, replay_on_time

HINDSIGHT_ITERATIONS_PER_TASK = 20
MOST_HINDSIGHT_ITERATIONS = 200_000

Found = TypeVar("Found")


class SizedDay(Struct, frozen=True, kw_only=True):
    run: Run  # with the smallest fleet found
    opened_agvs: int  # by the plain replay, which takes another AGV whenever it must
    hindsight_agvs: int


def size_day(job: Job, bounds: bool) -> SizedDay:
    best = plain = replay(job)
    opened = hindsight = plain.summary.agvs
    enough = opened if on_time(plain.summary) else None
    known = day_bounds(job.site, job.result(plain).accepted, fleet=enough) if bounds else None
    least = max(known.agvs if known else 0, 1)
    if opened > least:
        hindsight = min(_hindsight_agvs(job, plain), opened)
        # A brief search in hindsight may be an AGV off, and a replay that knows less will not beat it by more.
        first = max(hindsight - 1, least)
        best = scan(lambda agvs: replay_on_time(job.with_agvs(agvs)), least, first, opened) or plain
    if known:
        best = Run(best.schedule, with_bounds(job.result(best), known).summary)
    return SizedDay(run=best, opened_agvs=opened, hindsight_agvs=min(hindsight, best.summary.agvs))


def scan(attempt: Callable[[int], Found | None], least: int, first: int, stop: int) -> Found | None:
    """The smallest success below `stop`. A fleet may fail where a smaller one works, so there is no bisection.

    It goes up from `first`, or down towards `least` for as long as it succeeds if `first` does.
    """
    for agvs in range(first, stop):
        found = attempt(agvs)
        if found is None:
            continue
        for fewer in range(first - 1, least - 1, -1) if agvs == first else ():
            smaller = attempt(fewer)
            if smaller is None:
                break
            found = smaller
        return found
    return None


def _hindsight_agvs(job: Job, plain: Run) -> int:
    iterations = min(HINDSIGHT_ITERATIONS_PER_TASK * plain.summary.tasks, MOST_HINDSIGHT_ITERATIONS)
    options = replace(job.options, hindsight=True, method="fast", iterations=iterations, budget=None)
    planned = run(job.site, job.result(plain).accepted, options, bounds=False).summary
    return planned.agvs if on_time(planned) else plain.summary.agvs
