"""The smallest fleet that meets the aim on enough days, from few runs.

It is sought on the hardest days alone, and only then tried on the others. A day that fails it becomes one of the
hardest. So the answer has been run on every day, and one AGV fewer has been seen to fail.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from wardflow.results.day import DayResult
from wardflow.results.summary import Summary
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.simulated.attempt import Attempt, meets, simulate

Try = tuple[str, int]  # a day, and a number of AGVs


class FleetSearch:
    """Which runs it makes does not depend on the number of processes, so neither does its answer."""

    def __init__(self, jobs: Mapping[str, DayJob], aim: float, may_fail: int, pool: ProcessPool) -> None:
        """`jobs` has the days that seem hardest first. A fleet is enough if it fails at most `may_fail` of them."""
        self.jobs, self.aim, self.may_fail, self._pool = jobs, aim, may_fail, pool
        self.deciding = list(jobs)[: may_fail + 1]
        self.tried: dict[Try, Summary | None] = {}  # None where the run was stopped

    def smallest(self, guess: int, least: int, most: int) -> int | None:
        """None if not even `most` AGVs are enough."""
        while (agvs := smallest_enough(self._enough_on_deciding_days, guess, least, most)) is not None:
            if len(failed := self._failed_days(agvs)) <= self.may_fail:
                return agvs
            self.deciding, guess, least = failed, agvs + 2, agvs + 1
        return None

    def results(self, agvs: int) -> dict[str, DayResult]:
        """Every day with that fleet, run to its end."""
        whole = [self.tried.get((day, agvs)) is not None for day in self.jobs]
        jobs = [job.with_agvs(agvs) for job in self.jobs.values()]
        steps = [
            StudyStep(day, simulate, job, self.aim if known else None)
            for day, job, known in zip(self.jobs, jobs, whole, strict=True)
        ]
        return dict(zip(self.jobs, self._pool.run(steps, lambda at, done: done.result(jobs[at])), strict=True))

    def _enough_on_deciding_days(self, fleets: Collection[int]) -> dict[int, bool]:
        self._run((day, agvs) for agvs in fleets for day in self.deciding)
        return {agvs: len(self._failed(self.deciding, agvs)) <= self.may_fail for agvs in fleets}

    def _failed_days(self, agvs: int) -> list[str]:
        """The days go in growing batches, so that a fleet that is too small costs few runs."""
        days, count = list(dict.fromkeys([*self.deciding, *self.jobs])), len(self.deciding)
        while len(failed := self._failed(days[:count], agvs)) <= self.may_fail and count < len(days):
            count += max(count - count % 2, 2)
            self._run((day, agvs) for day in days[:count])
        return failed

    def _failed(self, days: Sequence[str], agvs: int) -> list[str]:
        return [day for day in days if not meets(self.tried[day, agvs], self.aim)]

    def _run(self, tries: Iterable[Try]) -> None:
        def summary(_: int, done: Attempt) -> Summary | None:
            return done.solution.summary if done.solution else None

        new = [each for each in tries if each not in self.tried]
        steps = [StudyStep(day, simulate, self.jobs[day].with_agvs(agvs), self.aim) for day, agvs in new]
        self.tried.update(zip(new, self._pool.run(steps, summary), strict=True))


def smallest_enough(
    judge: Callable[[Collection[int]], Mapping[int, bool]], guess: int, least: int, most: int
) -> int | None:
    """Two fleets at a time: away from the guess in growing strides, and then by thirds.

    A fleet that was enough does not count if a larger one was not, since it was only lucky.
    """
    known: dict[int, bool] = {}
    short, enough, stride, probes = least - 1, most + 1, 1, (guess - 1, guess)
    while enough - short > 1:
        known |= judge(sorted({min(max(agvs, short + 1), enough - 1) for agvs in probes}))
        short = max((agvs for agvs in known if not known[agvs]), default=least - 1)
        enough = min((agvs for agvs in known if agvs > short), default=most + 1)
        if enough > most:
            probes = short + stride, short + 2 * stride
        elif short < least:
            probes = enough - 2 * stride, enough - stride
        else:
            probes = short + (enough - short) // 3, enough - (enough - short) // 3
        stride *= 2
    return enough if enough <= most else None
