"""The smallest fleet with which a day's replay misses no window."""

from collections.abc import Callable
from typing import TypeVar

from msgspec.structs import replace

from wardflow.results.day import DaySolution
from wardflow.simulation.run_day import day_bounds, run, with_bounds
from wardflow.sizing.day_job import DayJob, replay, replay_on_time
from wardflow.sizing.results import DayNeed

HINDSIGHT_ITERATIONS_PER_TASK = 20
MOST_HINDSIGHT_ITERATIONS = 200_000

Found = TypeVar("Found")


def size_day(job: DayJob, bounds: bool) -> tuple[DayNeed, DaySolution]:
    """What the day needs, and its replay with that fleet."""
    best = plain = replay(job)
    opened = hindsight = plain.summary.agvs
    enough = opened if plain.summary.misses_no_window else None
    known = day_bounds(job.site, job.result(plain).accepted, fleet=enough) if bounds else None
    least = max(known.agvs if known else 0, 1)
    if opened > least:
        hindsight = min(_hindsight_agvs(job, plain), opened)
        # A brief search in hindsight may be an AGV off, and a replay that knows less will not beat it by more.
        first = max(hindsight - 1, least)
        best = scan(lambda agvs: _serving_as_many(job.with_agvs(agvs), plain), least, first, opened) or plain
    if known:
        best = with_bounds(job.result(best), known).solution
    need = DayNeed(
        summary=best.summary,
        on_demand=sum(request.release is not None for request in job.requests),
        opened_agvs=opened,
        hindsight_agvs=min(hindsight, best.summary.agvs),
    )
    return need, best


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


def _serving_as_many(job: DayJob, plain: DaySolution) -> DaySolution | None:
    """A smaller fleet must not be on time by refusing more."""
    done = replay_on_time(job)
    return done if done and len(done.summary.refused) <= len(plain.summary.refused) else None


def _hindsight_agvs(job: DayJob, plain: DaySolution) -> int:
    iterations = min(HINDSIGHT_ITERATIONS_PER_TASK * plain.summary.tasks, MOST_HINDSIGHT_ITERATIONS)
    options = replace(job.options, hindsight=True, method="fast", iterations=iterations, budget=None)
    planned = run(job.site, job.result(plain).accepted, options, bounds=False).summary
    return planned.agvs if planned.misses_no_window else plain.summary.agvs
