"""The cart arcs y of one type: rows (2), (3) and (7), or (23) to (25).

A handover that holds whatever the start times needs no variable of its own. Such carts pass through a
pool, whose stock may never fall below 0. Only the other handovers get a binary and a big-M row.
"""

from collections import defaultdict, deque
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import StartTimes
from wardflow_planner.problem.handovers import Handovers
from wardflow_planner.problem.model import NO_WAY, NONE, Ints, Problem
from wardflow_planner.problem.windows import StartWindows

GIVES, TAKES = 0, 1


class CartPools:
    """One pool for the site, or one for each place if carts are reused only where they were left."""

    def __init__(self, problem: Problem, handovers: Handovers, windows: StartWindows) -> None:
        if problem.same_place:
            self.of_giver, self.of_taker = handovers.legs.argmin(axis=1)[handovers.left_at], handovers.wanted_at
            leg = handovers.legs.min(axis=1)
        else:
            self.of_giver, self.of_taker = np.zeros_like(handovers.left_at), np.zeros_like(handovers.wanted_at)
            leg = handovers.legs.max(axis=1)
        self.enters = handovers.free(windows.latest) + leg[handovers.left_at]
        # A second's wait keeps tasks that take no time from passing a cart round in a circle.
        self.enters += (handovers.last_tasks != NONE) & (self.enters == windows.latest[handovers.last_tasks])
        self.leaves = windows.earliest[handovers.first_tasks]

    def cover(self, givers: Ints, takers: Ints) -> NDArray[np.bool_]:
        same_pool = self.of_giver[givers] == self.of_taker[takers]
        return np.asarray(same_pool & (self.enters[givers] <= self.leaves[takers]), bool)

    def timelines(self) -> list[list[tuple[int, int]]]:
        """For each pool, who gives and who takes, in order of time."""
        events = [(self.of_giver[g], self.enters[g], GIVES, g) for g in np.flatnonzero(self.enters < NO_WAY).tolist()]
        events += [(pool, self.leaves[taker], TAKES, taker) for taker, pool in enumerate(self.of_taker)]
        return [[event[2:] for event in pool] for _, pool in groupby(sorted(events), key=lambda event: event[0])]


class CartFlow:
    def __init__(
        self,
        program: Program,
        timing: StartTimes,
        problem: Problem,
        handovers: Handovers,
        candidates: tuple[Ints, Ints],
        cart_sources: Ints,
    ) -> None:
        """`candidates` are the givers and takers of the handovers to consider, beside those of `cart_sources`."""
        self._handovers = handovers
        pools = CartPools(problem, handovers, timing.windows)
        self._timelines = pools.timelines()
        self._links: dict[tuple[int, int], int] = {}
        current = handovers.links(cart_sources)
        for (givers, takers), start in ((current, True), (candidates, False)):
            direct = ~pools.cover(givers, takers)
            for giver, taker in zip(givers[direct].tolist(), takers[direct].tolist(), strict=True):
                if (giver, taker) not in self._links:
                    self._links[giver, taker] = link = program.binary(start=start)
                    lag = handovers.busy[giver] + handovers.legs[handovers.left_at[giver], handovers.wanted_at[taker]]
                    timing.order(int(handovers.last_tasks[giver]), int(handovers.first_tasks[taker]), lag, when=[link])

        bought = len(handovers.takers) - len(current[1])
        self.new = program.integer(len(handovers.takers), start=bought)
        program.equal([(self.new, -1), *each(self._balance(program))], 0)
        self.extra: list[int] = []  # the carts beyond the type's count, if it has one
        spare = int(problem.cart_types["spare"][handovers.cart_type])
        if spare != NONE:
            self.extra.append(program.integer(len(handovers.takers), start=max(bought - spare, 0)))
            program.at_most([(self.new, 1), (self.extra[0], -1)], spare)

    def _balance(self, program: Program) -> list[int]:
        """Whoever has no direct handover uses the pool. Returns each pool's opening stock."""
        direct: dict[tuple[int, int], list[int]] = defaultdict(list)
        for (giver, taker), link in self._links.items():
            direct[GIVES, giver].append(link)
            direct[TAKES, taker].append(link)
        for links in direct.values():
            if len(links) > 1:
                program.at_most(each(links), 1)
        openings = []
        for timeline in self._timelines:
            openings.append(program.continuous())
            terms, change = [(openings[-1], 1.0)], 0
            for side, events in groupby(timeline, key=lambda event: event[0]):
                sign = 1 if side == GIVES else -1
                for event in events:
                    terms += each(direct.get(event, ()), -sign)
                    change += sign
                if side == TAKES:
                    stock = program.continuous()
                    program.equal([*terms, (stock, -1)], -change)
                    terms, change = [(stock, 1.0)], 0
        return openings

    def write(self, values: NDArray[np.float64], cart_sources: Ints) -> None:
        """Put the chosen handovers into `cart_sources`. The pool gives out its longest-waiting cart first."""
        handovers = self._handovers
        giver_of = {taker: giver for (giver, taker), link in self._links.items() if values[link] > 0.5}
        given = set(giver_of.values())
        for timeline in self._timelines:
            stock: deque[int] = deque()
            for side, who in timeline:
                if side == GIVES and who not in given:
                    stock.append(who)
                elif side == TAKES and who not in giver_of and stock:
                    giver_of[who] = stock.popleft()
        cart_sources[handovers.takers] = NONE
        for taker, giver in giver_of.items():
            cart_sources[handovers.takers[taker]] = handovers.sources[giver]
