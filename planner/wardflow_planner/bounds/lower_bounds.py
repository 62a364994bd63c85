"""Lower bounds on the AGVs and the carts of a whole day."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.bounds.dual_search import Proof, strengthen
from wardflow_planner.bounds.jobs import Jobs, agv_jobs, cart_jobs, overlapping, unmatched
from wardflow_planner.problem.model import Problem

LEAST_WORK = 1.2e9  # elementary steps, of about 2 ns each
MOST_WORK = 8e9
WORK_FOR_A_TASK = 6e5
CARTS_SHARE = 0.3  # of the work, on top, for cart types whose requests are short against their windows
MOST_MATCHED_REQUESTS = 3000
MOST_MATCHED_TASKS = 1000


@dataclass(frozen=True)
class ForcingTasks:
    """Tasks that alone need as many AGVs as the bound says. All of them start from `start` to `end`."""

    start: int
    end: int
    tasks: tuple[int, ...]


@dataclass(frozen=True)
class LowerBounds:
    """These hold for every plan that misses no window."""

    agvs: int
    carts: tuple[int, ...]  # by cart type
    cart_cost: float
    peak: ForcingTasks | None  # None for a day without tasks


def allowed_work(problem: Problem) -> float:
    return min(max(WORK_FOR_A_TASK * len(problem.tasks), LEAST_WORK), MOST_WORK)


def lower_bounds(problem: Problem, *, fleet: int | None = None) -> LowerBounds:
    """Bounds for a problem with nothing locked or paid. The same problem always gets the same bounds.

    `fleet` is a number of AGVs known to miss no window. The search stops on reaching it, which only saves time.
    """
    if not len(problem.tasks):
        return LowerBounds(0, (0,) * len(problem.cart_types), 0.0, None)
    work = allowed_work(problem)
    tasks, least = agv_jobs(problem)
    proof = _agvs(tasks, least, work, fleet or math.inf)
    peak = ForcingTasks(
        int(tasks.earliest[proof.jobs].min()), int(tasks.latest[proof.jobs].max()), tuple(proof.jobs.tolist())
    )

    prices = problem.cart_types["cost"]
    carts = []
    for cart_type, price in enumerate(prices):
        requests = cart_jobs(problem, tasks, cart_type)
        carts.append(_carts(requests, CARTS_SHARE * work * len(requests) / len(problem.requests) if price else 0))
    return LowerBounds(proof.vehicles, tuple(carts), float(prices @ carts), peak)


def agv_bound(problem: Problem, fleet: int, *, times: float = 1) -> int:
    """That of `lower_bounds` alone, for a problem with tasks, with so many `times` its work."""
    return _agvs(*agv_jobs(problem), times * allowed_work(problem), fleet).vehicles


def _agvs(tasks: Jobs, least: NDArray[np.int32], work: float, enough: float) -> Proof:
    at_once = overlapping(tasks)
    proof = strengthen(Proof(len(at_once), at_once), tasks, least, work=work, enough=enough)
    if len(tasks) <= MOST_MATCHED_TASKS and (chains := unmatched(tasks)) > proof.vehicles:
        return Proof(chains, np.arange(len(tasks)))
    return proof


def _carts(requests: Jobs, work: float) -> int:
    if not len(requests):
        return 0
    at_once = overlapping(requests)
    proof = Proof(max(len(at_once), unmatched(requests) if len(requests) <= MOST_MATCHED_REQUESTS else 0), at_once)
    # A matching sees only pairs, so it misses that short requests with wide windows add up.
    if work and np.mean(2 * (requests.latest - requests.earliest) >= requests.duration) >= 0.5:
        proof = strengthen(proof, requests, requests.closed(), work=work, enough=len(requests))
    return proof.vehicles
