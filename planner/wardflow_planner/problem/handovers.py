"""Which request could take over which cart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.problem.matching import maximum_matching
from wardflow_planner.problem.model import NO_WAY, NONE, Ints, Problem, Solution
from wardflow_planner.problem.windows import StartWindows


@dataclass(frozen=True)
class Handovers:
    """The givers and takers of one cart type. A giver is a request that ends, or a paid cart."""

    cart_type: int
    sources: Ints  # each giver as `Solution.cart_sources` names it, rising
    last_tasks: Ints  # NONE for a paid cart
    busy: Ints  # from the start of that task, or from time 0, until the cart is free
    left_at: Ints  # a row of `legs`
    takers: Ints  # requests, rising
    first_tasks: Ints
    wanted_at: Ints  # a column of `legs`
    legs: Ints  # NO_WAY where the site's rule of reuse forbids the move

    @classmethod
    def of(cls, problem: Problem, cart_type: int) -> "Handovers":
        tasks = problem.tasks
        requests = np.flatnonzero(problem.requests["cart_type"] == cart_type)
        paid = np.flatnonzero(problem.carts["cart_type"] == cart_type)
        takers = requests[problem.takes_cart[requests]]
        last, first = problem.last_tasks[requests], problem.first_tasks[takers]
        places = np.concatenate([tasks["destination"][last], problem.carts["place"][paid]])
        rows, left_at = np.unique(places, return_inverse=True)
        columns, wanted_at = np.unique(tasks["origin"][first], return_inverse=True)
        legs = problem.travel[np.ix_(rows, columns)].astype(np.int64)
        if problem.same_place:
            legs[rows[:, None] != columns] = NO_WAY
        return cls(
            cart_type,
            sources=np.concatenate([requests, len(problem.requests) + paid]),
            last_tasks=np.concatenate([last, np.full(len(paid), NONE)]),
            busy=np.concatenate([problem.cart_busy[requests], problem.carts["free"][paid]]),
            left_at=left_at,
            takers=takers,
            first_tasks=first,
            wanted_at=wanted_at,
            legs=legs,
        )

    def free(self, starts: Ints) -> Ints:
        """When each giver's cart comes free, if tasks start at `starts`."""
        return np.where(self.last_tasks == NONE, 0, starts[self.last_tasks]) + self.busy

    def possible(self, windows: StartWindows, takers: Ints | slice = slice(None)) -> NDArray[np.bool_]:
        """For each giver and each of these takers, whether the windows allow the handover."""
        arrival = self.free(windows.earliest)[:, None] + self.legs[:, self.wanted_at[takers]][self.left_at]
        in_time = arrival <= windows.latest[self.first_tasks[takers]]
        allowed: NDArray[np.bool_] = in_time & (self.sources[:, None] != self.takers[takers])
        return allowed

    def links(self, cart_sources: Ints) -> tuple[Ints, Ints]:
        """The handovers of a solution, as positions among the givers and among the takers."""
        takers = np.flatnonzero(cart_sources[self.takers] != NONE)
        return np.searchsorted(self.sources, cart_sources[self.takers[takers]]), takers

    def could_save(self, cart_sources: Ints, windows: StartWindows) -> bool:
        """False if these links are a maximum matching, so that the type is at its lower bound.

        It looks for an augmenting path. Of the takers reached at one place only the latest matters, so a
        step costs time in proportion to the requests, not to their pairs.
        """
        givers, takers = self.links(cart_sources)
        taker_of = np.full(len(self.sources), NONE)
        taker_of[givers] = takers
        free, latest = self.free(windows.earliest), windows.latest[self.first_tasks]
        reached = np.flatnonzero(cart_sources[self.takers] == NONE)
        wanted_by = np.full(self.legs.shape[1], -4 * NO_WAY)
        seen = np.zeros(len(self.sources), bool)
        while len(reached):
            np.maximum.at(wanted_by, self.wanted_at[reached], latest[reached])
            in_time = free <= (wanted_by - self.legs).max(axis=1)[self.left_at]
            reached = taker_of[in_time & ~seen]
            if (reached == NONE).any():
                return True
            seen |= in_time
        return False


def types_that_count(problem: Problem) -> list[Handovers]:
    """The cart types that some request wants, and that have a price or a given count."""
    types = [Handovers.of(problem, cart_type) for cart_type in np.flatnonzero(problem.cart_matters).tolist()]
    return [handovers for handovers in types if len(handovers.takers)]


def hand_on_as_timed(problem: Problem, solution: Solution) -> Solution:
    """The solution with the most handovers that need no task to move."""
    sources, starts = np.full(len(problem.requests), NONE), solution.starts
    for handovers in types_that_count(problem):
        # A giver's last task starts strictly sooner, so that tasks of no length form no circle.
        given = np.where(handovers.last_tasks == NONE, NONE, starts[handovers.last_tasks])
        possible = handovers.possible(StartWindows(starts, starts)) & (given[:, None] < starts[handovers.first_tasks])
        givers, takers = maximum_matching(possible)
        sources[handovers.takers[takers]] = handovers.sources[givers]
    return Solution(solution.routes, starts, sources)
