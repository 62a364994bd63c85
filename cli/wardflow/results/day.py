"""A solved day: what each AGV does, and the figures."""

from dataclasses import dataclass

from wardflow.errors import Fault
from wardflow.results.summary import Summary
from wardflow_schemas.clock import WallClock
from wardflow_schemas.day import Move, Request, ScheduledTask
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.trace import Trace


@dataclass(frozen=True, kw_only=True)
class DaySolution:
    """A result without its inputs. A study stores thousands of these, and a site may take megabytes."""

    schedule: tuple[ScheduledTask, ...]
    moves: tuple[Move, ...]
    summary: Summary


@dataclass(frozen=True, kw_only=True)
class DayResult(DaySolution):
    site: Site
    requests: tuple[Request, ...]
    warnings: tuple[Fault, ...] = ()  # about its inputs
    trace: Trace | None = None  # of a simulated day

    @property
    def wall(self) -> WallClock:
        return WallClock(self.summary.date, self.site.timezone)

    @property
    def options(self) -> Options:
        return self.summary.options

    @property
    def solution(self) -> DaySolution:
        return DaySolution(schedule=self.schedule, moves=self.moves, summary=self.summary)

    @property
    def accepted(self) -> tuple[Request, ...]:
        refused = {refusal.request for refusal in self.summary.refused}
        return tuple(request for request in self.requests if request.id not in refused)

    @property
    def steps(self) -> list[ScheduledTask | Move]:
        """All that the AGVs do, in the order in which they depart for it."""
        steps: list[ScheduledTask | Move] = [*self.schedule, *self.moves]
        return sorted(steps, key=lambda step: step.depart)

    @property
    def type_of_request(self) -> dict[str, str]:
        return {request.id: request.cart_type for request in self.accepted}

    @property
    def type_of_cart(self) -> dict[str, str]:
        of_request = self.type_of_request
        return {row.cart: of_request[row.request] for row in self.schedule}

    @property
    def moves_possible(self) -> bool:
        """Whether `moves.csv` is written, and the report has room for moves."""
        charges = self.summary.simulated and self.site.agv.battery
        parks = self.site.parking or isinstance(self.summary.history_days, int)
        return bool(self.moves or parks or self.site.cart_reuse == "carried" or charges)
