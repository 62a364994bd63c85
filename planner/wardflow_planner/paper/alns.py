"""The ALNS of section 4.1, with the parameters of section 5.2."""

import math

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.paper.draft import Draft
from wardflow_planner.paper.insertion import insert
from wardflow_planner.paper.removal import REMOVALS
from wardflow_planner.problem.model import NO_WAY, Problem

SEGMENT = 100
COOLING = 0.8
# The rest are those of Ropke and Pisinger (2006).
BEST_SCORE, IMPROVED_SCORE, ACCEPTED_SCORE = 33, 9, 13
REACTION = 0.1
NOISE = 0.025  # of the longest leg
START_WORSENING = 0.05  # accepted at first with probability one half


class _Roulette:
    def __init__(self, operators: int) -> None:
        self._weights, self._scores, self._calls = np.ones(operators), np.zeros(operators), np.zeros(operators)

    def spin(self, random: np.random.Generator) -> int:
        return int(random.choice(len(self._weights), p=self._weights / self._weights.sum()))

    def credit(self, operator: int, score: int) -> None:
        self._scores[operator] += score
        self._calls[operator] += 1
        if self._calls.sum() == SEGMENT:
            used = self._calls > 0
            self._weights[used] += REACTION * (self._scores[used] / self._calls[used] - self._weights[used])
            self._weights = np.maximum(self._weights, 1e-9)
            self._scores[:] = self._calls[:] = 0


class Alns:
    def __init__(self, problem: Problem, seed: int, effort: Effort) -> None:
        self._random, self._effort = np.random.default_rng(seed), effort
        self._noise = NOISE * float(problem.travel[problem.travel < NO_WAY].max(initial=0))
        self._removals, self._insertions = _Roulette(len(REMOVALS)), _Roulette(2)

    def fill(self, draft: Draft, most_opened: float, *, noisy: bool = False) -> Draft:
        """Insert the requests that are left out, one by one in random order, until the time is up."""
        amplitude = self._noise * noisy
        for request in self._random.permutation(draft.left_out).tolist():
            if not self._effort.is_spent():
                may_open = draft.opened < most_opened
                draft = insert(draft, request, may_open=may_open, noise=lambda: amplitude * self._random.uniform(-1, 1))
        return draft

    def run(self, draft: Draft, iterations: int, most_opened: int, *, until_complete: bool = False) -> Draft:
        best, seen = draft, {hash(draft.routes)}
        temperature = START_WORSENING * draft.empty_seconds / math.log(2)
        for _ in range(iterations):
            if self._effort.is_spent() or (until_complete and not best.left_out):
                break
            removal, insertion = self._removals.spin(self._random), self._insertions.spin(self._random)
            ruined, score = self._ruin(draft, removal), 0
            if ruined is not None:
                candidate = self.fill(ruined, most_opened, noisy=bool(insertion))
                worsening = candidate.cost - draft.cost
                if worsening <= -temperature * math.log(1 - self._random.random()):
                    if candidate.cost < best.cost:
                        best, score = candidate, BEST_SCORE
                    elif hash(candidate.routes) not in seen:
                        score = IMPROVED_SCORE if worsening < 0 else ACCEPTED_SCORE
                    draft = candidate
                    seen.add(hash(draft.routes))
            self._removals.credit(removal, score)
            self._insertions.credit(insertion, score)
            temperature *= COOLING
        return best

    def _ruin(self, draft: Draft, removal: int) -> Draft | None:
        routed = np.setdiff1d(np.arange(len(draft.problem.requests)), [*draft.left_out, *draft.problem.pins["request"]])
        if not len(routed):
            return draft
        fewest, most = min(10, math.ceil(0.1 * len(routed))), min(20, math.ceil(0.4 * len(routed)))
        count = int(self._random.integers(fewest, most + 1))
        return draft.without(REMOVALS[removal](draft, routed, count, self._random))
