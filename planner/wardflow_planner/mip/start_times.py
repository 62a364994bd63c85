"""The start times S of the paper's models, and the rows that keep tasks in order."""

from collections.abc import Sequence

from wardflow_planner.mip.program import Program, each
from wardflow_planner.problem.model import NONE
from wardflow_planner.problem.rules import Precedence
from wardflow_planner.problem.windows import StartWindows


class StartTimes:
    """A variable is a task's delay past its earliest start, made only when a row needs it. NONE stands for time 0."""

    def __init__(self, program: Program, windows: StartWindows) -> None:
        self.windows = windows
        self._program = program
        self._earliest: dict[int, int] = {NONE: 0, **dict(enumerate(windows.earliest.tolist()))}
        self._latest: dict[int, int] = {NONE: 0, **dict(enumerate(windows.latest.tolist()))}
        self._delays: dict[int, int] = {}
        self._ranks: dict[int, int] = {}

    def keep(self, graph: Precedence) -> None:
        for before, after, lag in zip(graph.before.tolist(), graph.after.tolist(), graph.lag.tolist(), strict=True):
            self.order(before, after, lag)

    def order(self, before: int, after: int, lag: int, *, when: Sequence[int] = (), unless: Sequence[int] = ()) -> None:
        """`after` starts at least `lag` after `before`.

        The row holds only `when` one of those binaries is set, or `unless` one of those is; at most one may be.
        It gets the smallest big M that will do, and is left out if the windows imply it.
        """
        big_m = self._latest[before] + lag - self._earliest[after]
        if big_m > 0:
            terms = self._delay(after, 1) + self._delay(before, -1)
            self._switched(terms, self._earliest[before] + lag - self._earliest[after], big_m, when, unless)
        if lag == 0 and NONE not in (before, after) and big_m >= 0:
            # Times alone would let tasks that take no time wait on each other in a circle.
            terms = [(self._rank(after), 1.0), (self._rank(before), -1.0)]
            self._switched(terms, 1, len(self._earliest) + 1, when, unless)

    def overrun(self, task: int, due: int, *, when: Sequence[int] = ()) -> list[int]:
        """A variable for the seconds by which the task starts after `due`; none if it cannot."""
        most = self._latest[task] - due
        if most <= 0:
            return []
        seconds = self._program.continuous(most)
        self._switched([(seconds, 1), *self._delay(task, -1)], self._earliest[task] - due, most, when, ())
        return [seconds]

    def _switched(
        self, terms: list[tuple[int, float]], value: int, big_m: int, when: Sequence[int], unless: Sequence[int]
    ) -> None:
        self._program.at_least(terms + each(when, -big_m) + each(unless, big_m), value - big_m * bool(when))

    def _delay(self, task: int, coefficient: float) -> list[tuple[int, float]]:
        if self._latest[task] == self._earliest[task]:
            return []
        if task not in self._delays:
            self._delays[task] = self._program.continuous(self._latest[task] - self._earliest[task])
        return [(self._delays[task], coefficient)]

    def _rank(self, task: int) -> int:
        if task not in self._ranks:
            self._ranks[task] = self._program.continuous(len(self._earliest))
        return self._ranks[task]
