"""One simulated day with one fleet, judged against the aim."""

import math
from dataclasses import replace

from msgspec import Struct

from wardflow.results.day import DayResult, DaySolution
from wardflow.results.summary import Summary
from wardflow.simulation.run_day import run
from wardflow.sizing.day_job import DayJob
from wardflow_schemas.trace import Trace


class Attempt(Struct, frozen=True):
    """Both are None if it was stopped, because it could no longer meet the aim."""

    solution: DaySolution | None = None
    trace: Trace | None = None

    def result(self, job: DayJob) -> DayResult:
        assert self.solution is not None
        return replace(job.result(self.solution), trace=self.trace)


def simulate(job: DayJob, stop_below: float | None) -> Attempt:
    """It stops as soon as the share of tasks on time is sure to end below `stop_below`, or an AGV runs flat."""
    from wardflow_services.replay import RanLate

    tasks = sum(len(request.tasks) for request in job.requests)
    # The share that is judged is rounded to four places.
    most_late = None if stop_below is None else math.floor(tasks * (1 - stop_below + 1e-4))
    try:
        result = run(
            job.site,
            job.requests,
            job.options,
            bounds=False,
            date=job.date,
            history=job.history,
            simulated=True,
            most_late=most_late,
        )
    except RanLate:
        return Attempt()
    return Attempt(result.solution, result.trace)


def meets(summary: Summary | None, aim: float) -> bool:
    """A late or refused task is allowed for, but not one that is left undone, nor an AGV that stops in a corridor."""
    if summary is None or summary.flat or summary.unfinished or summary.broken_rules:
        return False
    return (summary.on_time or 0) >= aim
