"""One day to be solved, in a form that can be sent to another process and kept on disk."""

import datetime as dt
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from wardflow.results.summary import Summary
from wardflow.simulation.run_day import DayResult, run
from wardflow_schemas.day import Incident, Request, ScheduledTask
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


class Run(Struct, frozen=True):
    schedule: tuple[ScheduledTask, ...]
    summary: Summary


class Job(Struct, frozen=True, kw_only=True):
    site: Site
    requests: tuple[Request, ...]
    options: Options
    date: dt.date | None = None

    def with_agvs(self, agvs: int) -> Self:
        return replace(self, options=replace(self.options, agvs=agvs))

    def without_given_fleet(self) -> Self:
        """What to buy does not depend on what is owned."""
        carts = {name: replace(kind, count=None, ids=()) for name, kind in self.site.carts.items()}
        site = replace(self.site, agv=replace(self.site.agv, ids=()), carts=carts)
        return replace(self, site=site, options=replace(self.options, agvs=None))

    def result(self, done: Run) -> DayResult:
        return DayResult(self.site, self.requests, done.summary.options, done.schedule, done.summary)


def replay(job: Job, incidents: tuple[Incident, ...] = ()) -> Run:
    result = run(job.site, job.requests, job.options, bounds=False, date=job.date, incidents=incidents)
    return Run(result.schedule, result.summary)


def replay_on_time(job: Job) -> Run | None:
    """None if the replay misses a window, which is known at the first late dispatch."""
    from wardflow_services.replay import RanLate

    try:
        result = run(job.site, job.requests, job.options, bounds=False, date=job.date, stop_when_late=True)
    except RanLate:
        return None
    return Run(result.schedule, result.summary) if on_time(result.summary) else None


def on_time(summary: Summary) -> bool:
    return not (summary.late or summary.late_returns or summary.broken_rules)
