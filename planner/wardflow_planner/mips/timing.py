"""The start times S of the paper's models, and the rows that keep tasks in order."""

from collections.abc import Sequence

from wardflow_planner.mips.program import Program, each
from wardflow_planner.model import NONE
from wardflow_planner.rules import Precedence
from wardflow_planner.windows import Windows


class Timing:
    """A variable is a task's delay past its earliest start, made only when a row needs it."""

    def __init__(self, program: Program, windows: Windows) -> None:
        self.windows = windows
        self._program = program
        self._earliest: list[int] = windows.earliest.tolist()
        self._latest: list[int] = windows.latest.tolist()
        self._delays: dict[int, int] = {}
        self._ranks: dict[int, int] = {}

    def delay(self, task: int, coefficient: float = 1) -> list[tuple[int, float]]:
        if task == NONE or self._latest[task] == self._earliest[task]:
            return []
        if task not in self._delays:
            self._delays[task] = self._program.continuous(self._latest[task] - self._earliest[task])
        return [(self._delays[task], coefficient)]

    def keep(self, graph: Precedence) -> None:
        for before, after, lag in zip(graph.before.tolist(), graph.after.tolist(), graph.lag.tolist(), strict=True):
            self.order(before, after, lag)

    def order(self, before: int, after: int, lag: int, *, when: Sequence[int] = (), unless: Sequence[int] = ()) -> None:
        """`after` starts at least `lag` after `before`, or after time 0 if that is NONE.

        The row holds only `when` one of those binaries is set, or `unless` one of those is; at most one may be.
        It gets the smallest big M that will do, and is left out if the windows imply it.
        """
        soonest, latest = (0, 0) if before == NONE else (self._earliest[before], self._latest[before])
        big_m = latest + lag - self._earliest[after]
        if big_m > 0:
            terms = self.delay(after) + self.delay(before, -1)
            self._switched(terms, soonest + lag - self._earliest[after], big_m, when, unless)
        if lag == 0 and before != NONE and big_m >= 0:
            # Times alone would let tasks that take no time wait on each other in a circle.
            terms = [(self._rank(after), 1.0), (self._rank(before), -1.0)]
            self._switched(terms, 1, len(self._earliest) + 1, when, unless)

    def _switched(
        self, terms: list[tuple[int, float]], value: int, big_m: int, when: Sequence[int], unless: Sequence[int]
    ) -> None:
        self._program.at_least(terms + each(when, -big_m) + each(unless, big_m), value - big_m * bool(when))

    def _rank(self, task: int) -> int:
        if task not in self._ranks:
            self._ranks[task] = self._program.continuous(len(self._earliest))
        return self._ranks[task]
