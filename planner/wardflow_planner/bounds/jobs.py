"""Work for vehicles that do one job at a time: tasks for AGVs, or whole requests for the carts of one type."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.bounds.heaviest_route import shortcuts
from wardflow_planner.problem.matching import maximum_matching
from wardflow_planner.problem.model import NO_WAY, Ints, Problem
from wardflow_planner.problem.windows import along_requests
from wardflow_planner.travel.quickest_ways import quickest_ways


@dataclass(frozen=True)
class Jobs:
    earliest: Ints
    latest: Ints
    duration: Ints
    origin: Ints
    destination: Ints
    travel: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.earliest)

    def closed(self) -> NDArray[np.int32]:
        """Travel times that hold for any subset of the jobs, even without the triangle inequality."""
        least: NDArray[np.int32] = shortcuts(self.travel, self.origin, self.destination, self.duration)
        return least


def agv_jobs(problem: Problem) -> tuple[Jobs, NDArray[np.int32]]:
    """The tasks, their windows narrowed by their requests and by the depot; and their closed travel times."""
    tasks = problem.tasks
    earliest, latest, duration, origin, destination = (
        tasks[field].astype(np.int64) for field in ("earliest", "latest", "duration", "origin", "destination")
    )
    travel = np.ascontiguousarray(problem.travel, np.int32)
    if problem.carry_handling is not None:  # a carry may take an AGV or a cart by way of any place
        travel = np.minimum(quickest_ways(np.where(travel < NO_WAY, travel, np.inf)), NO_WAY).astype(np.int32)
    least = Jobs(earliest, latest, duration, origin, destination, travel).closed()
    opens, closes = np.maximum(earliest, least[problem.depot, origin]), latest
    if problem.returns and problem.closes is not None:
        closes = np.minimum(latest, problem.closes - duration - least[destination, problem.depot])
    opens, closes = along_requests(problem, opens, closes)
    # A task that cannot be on time leaves nothing to bound; it only must not upset the arithmetic.
    opens = np.minimum(opens, np.maximum(earliest, latest))
    return Jobs(opens, np.maximum(closes, opens), duration, origin, destination, travel), least


def cart_jobs(problem: Problem, tasks: Jobs, cart_type: int) -> Jobs:
    """Each request as one job, from the start of its first task until its cart is free again."""
    requests = np.flatnonzero(problem.requests["cart_type"] == cart_type)
    first, last = problem.first_tasks[requests], problem.last_tasks[requests]
    lags = tasks.duration[:-1] + tasks.travel[tasks.destination[:-1], tasks.origin[1:]]
    elapsed = np.concatenate([[0], np.cumsum(lags)])
    busy = problem.cart_busy[requests]
    ends, latest = tasks.earliest[last] + busy, tasks.latest[first]
    duration = np.maximum(elapsed[last] - elapsed[first] + busy, ends - latest)
    # A request that starts sooner than this only waits longer for its last window.
    earliest = np.maximum(ends - duration, tasks.earliest[first])
    travel = tasks.travel
    if problem.same_place:
        moved = NO_WAY if problem.carry_handling is None else np.minimum(travel + problem.carry_handling, NO_WAY)
        travel = np.where(np.eye(len(travel), dtype=bool), travel, moved).astype(np.int32)
    return Jobs(earliest, latest, duration, tasks.origin[first], tasks.destination[last], travel)


def overlapping(jobs: Jobs) -> Ints:
    """The most jobs that are all under way at one moment, however they are timed. At least one."""
    ends = jobs.earliest + jobs.duration
    busy = jobs.latest < ends
    if not busy.any():
        return np.zeros(1, np.int64)
    begins = np.sort(jobs.latest[busy])
    at_once = np.searchsorted(begins, begins, side="right") - np.searchsorted(np.sort(ends[busy]), begins, side="right")
    moment = begins[at_once.argmax()]
    return np.flatnonzero((jobs.latest <= moment) & (moment < ends))


def unmatched(jobs: Jobs) -> int:
    """Jobs less a maximum matching of "can come right before": each job without a predecessor needs a vehicle."""
    ends = (jobs.earliest + jobs.duration).astype(np.int32)
    precedes = ends[:, None] + jobs.travel[:, jobs.origin][jobs.destination] <= jobs.latest
    np.fill_diagonal(precedes, False)
    return len(jobs) - len(maximum_matching(precedes)[0])
