"""The search for weights that prove a fleet size. docs/bounds.md explains it.

Each round makes the tasks that the pooled routes cover too little heavier, lightens those of any route that is too
heavy, and adds the heaviest routes to the pool: a proximal method for the dual of the set-covering LP.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.bounds.flow_weights import flow_weights
from wardflow_planner.bounds.heaviest_route import (
    NOISE_SIZE,
    OVERFLOW,
    UNIT,
    BusyPeriod,
    Floats,
    RoutePool,
    add_heavy_routes,
    heaviest_route,
    rebalance,
)
from wardflow_planner.bounds.jobs import Jobs
from wardflow_planner.bounds.peaks import busiest_first, workloads
from wardflow_planner.problem.model import Ints

MOST_JOBS = 2500  # in one period
MOST_CELLS = 4_000_000  # of the table of times and places; a longer period gets a coarser clock
MANY_ORIGINS = 250  # each may write to every cell, so with more the table must be smaller
LONGEST_ROUTE = 200
MOST_ROUNDS = 400
PATIENCE = 12  # rounds over which progress is judged
NEAR_MISS = 2.0  # a bound seldom rises by more than this share of itself, over the rounds so far
SECOND_TRIES = 4
ONE_PERIOD = 0.4  # the share of the work that it may take
STEP = 0.2  # of the mean weight
LONG_PERIOD = 40  # times a typical job's length: over so long, a route's ends matter little beside the flow of all jobs
LONG_PERIOD_STEP = 0.06  # shorter, as its first weights are near the best
SWEEPS = 10
NOISE = 0.08  # of the mean weight
IDLE_ROUNDS = 10
WALKS = 3  # in a round, for each vehicle


class Proof(NamedTuple):
    """These jobs alone need so many vehicles."""

    vehicles: int
    jobs: Ints


def strengthen(proof: Proof, jobs: Jobs, least: NDArray[np.int32], *, work: float, enough: float) -> Proof:
    """The best proof found within `work` elementary steps. No clock is read, so every run finds the same."""
    load = workloads(jobs, least)
    allowance = ONE_PERIOD * work
    nearest: list[_WeightSearch] = []
    for guess, members in busiest_first(jobs, load, MOST_JOBS):
        if proof.vehicles >= enough or work <= 0:
            break
        if len(members) <= proof.vehicles or guess < _hopeless(len(members) / proof.vehicles) * proof.vehicles:
            continue
        search = _WeightSearch(jobs, least, members, load)
        while search.work < min(work, allowance) and search.vehicles < enough and search.is_rising(proof.vehicles):
            search.improve()
        if search.vehicles > proof.vehicles:
            proof = search.proof()
        work -= search.work
        nearest = sorted([*nearest, search], key=lambda tried: -tried.bound)[:SECOND_TRIES]

    # The work that is left goes to the periods that came nearest to proving one more.
    for search in nearest:
        limit = search.work + work / 2
        while proof.vehicles < enough and search.work < limit and search.is_near(proof.vehicles):
            search.improve()
            if search.vehicles > proof.vehicles:
                proof = search.proof()
        work = work / 2 + limit - search.work
    return proof


def _hopeless(jobs_for_a_vehicle: float) -> float:
    """The share of the bound so far below which a guess is not followed up. Guesses for long routes are closer."""
    return max(0.95 - 1.5 / jobs_for_a_vehicle, 0.5)


class _WeightSearch:
    def __init__(self, jobs: Jobs, least: NDArray[np.int32], members: Ints, load: Floats) -> None:
        self._members, self._period = _period(jobs, least, members)
        size, slots = len(self._members), 6 * len(self._members) + 50
        self._ahead = np.zeros((self._period.latest.max(initial=0) + 2, self._period.legs.shape[1]), np.int32)
        self._routes = RoutePool(
            np.zeros((slots, LONGEST_ROUTE), np.int32),
            np.zeros(slots, np.int64),
            np.zeros(slots),
            np.zeros(slots, np.int64),
        )
        self._random = np.random.default_rng(0)
        self._history: list[float] = []  # the best bound after each round, before rounding up
        self._ceiling = float(size)  # no weights on these jobs can prove more
        self._proving = np.zeros(size, np.int64)
        self.vehicles = self.work = 0
        if size:
            starts = [(_whole(load[self._members]), STEP)]
            if self._period.latest.max() >= LONG_PERIOD * np.median(self._period.duration):
                starts.append((_whole(flow_weights(self._period)), LONG_PERIOD_STEP))
                starts.sort(key=lambda start: self._proves(start[0])[1] / start[0].sum())
            guess, step = starts[0]
            self._raw = guess / self._weigh(guess)  # a job's weight, where that is positive
            self._step = step * float(self._raw.mean())

    @property
    def bound(self) -> float:
        return self._history[-1] if self._history else 0.0

    def is_rising(self, vehicles: int) -> bool:
        """Whether, at its recent pace, the search will prove more than that, and more than it has."""
        vehicles, rounds = max(vehicles, self.vehicles), len(self._history)
        if not self._may_pass(vehicles) or rounds <= 2 * PATIENCE:
            return self._may_pass(vehicles)
        return self.bound + 3 * (self.bound - self._history[-1 - max(PATIENCE, rounds // 3)]) > vehicles

    def is_near(self, vehicles: int) -> bool:
        return self._may_pass(vehicles) and self.bound * (1 + NEAR_MISS / len(self._history)) > vehicles

    def _may_pass(self, vehicles: int) -> bool:
        return self._ceiling > vehicles + 1e-3 and len(self._history) < MOST_ROUNDS

    def improve(self) -> None:
        routes, raw, step = self._routes, self._raw, self._step
        cover = rebalance(routes, raw, step, SWEEPS)
        raw[:] = np.maximum(raw, 0) + step * (1 - cover)  # jobs that the routes cover too little get heavier
        cover = rebalance(routes, raw, step, SWEEPS)
        self._ceiling = min(self._ceiling, routes.share.sum() + np.maximum(1 - cover, 0).sum())
        routes.idle[:] = np.where(routes.share > 0, 0, routes.idle + 1)
        routes.length[routes.idle > IDLE_ROUNDS] = 0
        self.work += 6 * SWEEPS * int(routes.length.sum()) + 50_000

        weights = (np.maximum(raw, 0) * UNIT).astype(np.int64)
        self._weigh(weights)
        weighted = int(np.count_nonzero(weights))
        noise = self._random.random(NOISE_SIZE) * NOISE * weights.sum() / max(weighted, 1)
        walks = WALKS * (2 + self.vehicles)
        self.work += add_heavy_routes(self._period, self._ahead, routes, raw, step, walks, noise)

    def proof(self) -> Proof:
        """Without the lightest jobs, as far as the rest still prove as much."""
        weights = self._proving
        lightest = np.argsort(weights, kind="stable")
        dropped, too_many = int((weights == 0).sum()), len(weights)
        for _ in range(6):
            middle, rest = (dropped + too_many) // 2, weights.copy()
            rest[lightest[:middle]] = 0
            if self._proves(rest)[0] >= self.vehicles:
                dropped = middle
            else:
                too_many = middle
        return Proof(self.vehicles, np.sort(self._members[lightest[dropped:]]))

    def _proves(self, weights: Ints) -> tuple[int, int]:
        """The vehicles that these weights prove, and the heaviest route."""
        heaviest, work = heaviest_route(self._period, weights, self._ahead)
        self.work += work
        return (-(-int(weights.sum()) // heaviest), heaviest) if 0 < heaviest < OVERFLOW else (0, OVERFLOW)

    def _weigh(self, weights: Ints) -> int:
        vehicles, heaviest = self._proves(weights)
        self._history.append(max([weights.sum() / heaviest, *self._history[-1:]]))
        if vehicles > self.vehicles:
            self.vehicles, self._proving = vehicles, weights
        return heaviest


def _whole(weights: Floats) -> Ints:
    return np.asarray(np.ceil(weights / weights.max() * 1000), np.int64)


def _period(jobs: Jobs, least: NDArray[np.int32], members: Ints) -> tuple[Ints, BusyPeriod]:
    """On a coarse clock every time is rounded down, which forbids no real route."""
    begin = jobs.earliest[members].min()
    cells = int(jobs.latest[members].max() - begin + 1) * len(np.unique(jobs.destination[members]))
    tick = math.ceil(cells / MOST_CELLS * max(len(np.unique(jobs.origin[members])) / MANY_ORIGINS, 1))
    members = members[jobs.duration[members] >= tick]
    members = members[np.argsort(jobs.earliest[members], kind="stable")]
    origins, origin = np.unique(jobs.origin[members], return_inverse=True)
    destinations, destination = np.unique(jobs.destination[members], return_inverse=True)
    legs = np.ascontiguousarray(least[np.ix_(destinations, origins)].T, np.int64)
    earliest, latest = jobs.earliest[members] - begin, jobs.latest[members] - begin
    return members, BusyPeriod(
        earliest // tick, latest // tick, jobs.duration[members] // tick, origin, destination, legs // tick
    )
