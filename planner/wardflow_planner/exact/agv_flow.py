"""The AGV arcs x: rows (4), (5) and (8), with AGVs that are under way and tasks that must have a certain AGV."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import StartTimes
from wardflow_planner.problem.model import NO_WAY, NONE, Problem
from wardflow_planner.problem.rules import TaskRoutes
from wardflow_planner.problem.windows import StartWindows

DEPOT = NONE  # as a node; task i is node i, and paid AGV k is node `len(problem.tasks) + k`


def may_follow(problem: Problem, windows: StartWindows) -> NDArray[np.bool_]:
    """For each two tasks, whether one AGV can do the second right after the first."""
    tasks = problem.tasks
    legs = problem.travel[np.ix_(tasks["destination"], tasks["origin"])]
    in_time = (windows.earliest + tasks["duration"])[:, None] + legs <= windows.latest
    return np.asarray(in_time & ~np.tril(tasks["request"][:, None] == tasks["request"]), bool)


class AgvFlow:
    def __init__(self, program: Program, timing: StartTimes, problem: Problem, routes: TaskRoutes) -> None:
        self._program, self._timing, self._problem = program, timing, problem
        self._arcs: dict[tuple[int, int], int] = {}
        self._paid = range(len(problem.tasks), len(problem.tasks) + len(problem.agvs))
        heads = [*self._paid, *[DEPOT] * (len(routes) - len(self._paid))]
        self._start = {
            arc for head, route in zip(heads, routes, strict=True) for arc in pairwise([head, *route, DEPOT])
        }
        self.empty_seconds: list[tuple[int, float]] = []
        self.late_seconds: list[tuple[int, float]] = []  # of returns after the depot closes
        self._add_departures()
        self._add_successions()
        self._add_returns()

        leaving, entering = defaultdict(list), defaultdict(list)
        for (before, after), arc in self._arcs.items():
            leaving[before].append(arc)
            entering[after].append(arc)
        for node in range(self._paid.stop):
            program.equal(each(leaving[node]), 1)  # (4)
        for task in range(len(problem.tasks)):
            program.equal(each(entering[task]), 1)  # (5)
        self.opened = program.integer(
            len(problem.tasks), start=sum(before == DEPOT != after for before, after in self._start)
        )
        program.equal([(self.opened, -1), *each(leaving[DEPOT])], 0)
        if problem.spare_agvs is not None:
            program.at_most([(self.opened, 1)], problem.spare_agvs)
        if problem.one_agv or problem.binds_agvs:
            self._keep_tasks_on_their_agvs()
        for (before, agv), (after, other) in pairwise(zip(problem.pinned_rows, problem.pins["agv"], strict=True)):
            if agv == other:
                timing.order(before, after, problem.tasks["duration"][before])

    def routes(self, values: NDArray[np.float64]) -> tuple[tuple[int, ...], ...]:
        chosen = [arc for arc, variable in self._arcs.items() if values[variable] > 0.5]
        following = dict(chosen)
        routes = []
        for task in [following[agv] for agv in self._paid] + [after for before, after in chosen if before == DEPOT]:
            route = []
            while task != DEPOT:
                route.append(task)
                task = following[task]
            routes.append(tuple(route))
        return tuple(routes)

    def _add(self, before: int, after: int, leg: int) -> int:
        self._arcs[before, after] = arc = self._program.binary(start=(before, after) in self._start)
        self.empty_seconds.append((arc, leg))
        return arc

    def _add_departures(self) -> None:
        problem = self._problem
        heads = [(node, *agv) for node, agv in zip(self._paid, problem.agvs.tolist(), strict=True)]
        if problem.spare_agvs != 0:
            heads.append((DEPOT, problem.depot, 0))
        for node, place, free in heads:
            legs = problem.travel[place, problem.tasks["origin"]].astype(np.int64)
            arrivals = max(free, 0) + legs
            for task in np.flatnonzero(arrivals <= self._timing.windows.latest).tolist():
                self._timing.order(NONE, task, arrivals[task], when=[self._add(node, task, legs[task])])

    def _add_successions(self) -> None:
        tasks = self._problem.tasks
        befores, afters = np.nonzero(may_follow(self._problem, self._timing.windows))
        legs = self._problem.travel[tasks["destination"][befores], tasks["origin"][afters]]
        lags = tasks["duration"][befores] + legs
        for before, after, leg, lag in np.column_stack([befores, afters, legs, lags]).tolist():
            self._timing.order(before, after, lag, when=[self._add(before, after, leg)])  # (8)

    def _add_returns(self) -> None:
        problem = self._problem
        places = np.concatenate([problem.tasks["destination"], problem.agvs["place"]])
        busy = np.concatenate([problem.tasks["duration"], problem.agvs["free"]]).tolist()
        for node, home in enumerate((problem.travel[places, problem.depot] * problem.returns).tolist()):
            if home >= NO_WAY and (node, DEPOT) not in self._start:
                continue
            arc = self._add(node, DEPOT, home)
            if problem.returns and problem.closes is not None and home < NO_WAY:
                due = problem.closes - home - busy[node]
                self.late_seconds += each(self._timing.overrun(NONE if node in self._paid else node, due, when=[arc]))

    def _keep_tasks_on_their_agvs(self) -> None:
        """Each task carries a label: the node at which its route begins. An arc passes the label on.

        The label of a bound task is fixed, and under `one_agv` the tasks of a request share theirs.
        """
        program, problem, most = self._program, self._problem, self._paid.stop
        request_of, bound = problem.tasks["request"], problem.bound_agvs
        labels = [
            program.continuous(most) if agv == NONE else program.continuous(self._paid[agv], lower=self._paid[agv])
            for agv in (bound[problem.last_tasks] if problem.one_agv else bound).tolist()
        ]
        label_of = [labels[request] for request in request_of.tolist()] if problem.one_agv else labels
        for (before, after), arc in self._arcs.items():
            if after == DEPOT:
                continue
            if before == DEPOT or before in self._paid:
                difference, value = [(label_of[after], 1.0)], after if before == DEPOT else before
            elif label_of[before] != label_of[after]:
                difference, value = [(label_of[after], 1.0), (label_of[before], -1.0)], 0
            else:
                continue
            program.at_most([*difference, (arc, most)], value + most)
            program.at_least([*difference, (arc, -most)], value - most)
