"""One day to be solved, in a form that can be sent to another process and kept on disk."""

import datetime as dt
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from wardflow.results.day import DayResult, DaySolution
from wardflow.simulation.run_day import run
from wardflow.sizing.purchase import Fleet
from wardflow_schemas.day import Incident, Request
from wardflow_schemas.history import History
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


class DayJob(Struct, frozen=True, kw_only=True):
    site: Site
    requests: tuple[Request, ...]
    options: Options
    date: dt.date | None = None
    history: History | None = None

    def with_agvs(self, agvs: int) -> Self:
        return replace(self, options=replace(self.options, agvs=agvs))

    def without_given_fleet(self) -> Self:
        """What to buy does not depend on what is owned."""
        carts = {name: replace(kind, count=None, ids=()) for name, kind in self.site.carts.items()}
        site = replace(self.site, agv=replace(self.site.agv, ids=()), carts=carts)
        return replace(self, site=site, options=replace(self.options, agvs=None))

    def with_fleet(self, fleet: Fleet) -> Self:
        """A count cannot be 0, so what the fleet has none of is left open."""
        carts = {name: replace(kind, count=fleet.carts.get(name) or None) for name, kind in self.site.carts.items()}
        return replace(
            self, site=replace(self.site, carts=carts), options=replace(self.options, agvs=fleet.agvs or None)
        )

    def result(self, solved: DaySolution) -> DayResult:
        return DayResult(
            site=self.site, requests=self.requests, schedule=solved.schedule, moves=solved.moves, summary=solved.summary
        )


def replay(job: DayJob, incidents: tuple[Incident, ...] = ()) -> DaySolution:
    return run(
        job.site, job.requests, job.options, bounds=False, date=job.date, history=job.history, incidents=incidents
    ).solution


def replay_on_time(job: DayJob) -> DaySolution | None:
    """None if the replay misses a window. It stops at the first late dispatch."""
    from wardflow_services.replay import RanLate

    try:
        result = run(
            job.site, job.requests, job.options, bounds=False, date=job.date, history=job.history, stop_when_late=True
        )
    except RanLate:
        return None
    return result.solution if result.summary.misses_no_window else None
