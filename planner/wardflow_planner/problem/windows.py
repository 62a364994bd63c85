"""When tasks can start at the soonest and at the latest, given what they wait on."""

from typing import NamedTuple

import numpy as np

from wardflow_planner.problem.model import Ints, Problem
from wardflow_planner.problem.rules import Precedence, TaskRoutes


class StartWindows(NamedTuple):
    earliest: Ints
    latest: Ints


def due_starts(problem: Problem, routes: TaskRoutes) -> Ints:
    """The latest starts on these routes that make no task, and no return to the depot, late."""
    tasks = problem.tasks
    latest = tasks["latest"].astype(np.int64)
    if problem.returns and problem.closes is not None:
        last = np.array([route[-1] for route in routes if route], np.int64)
        home = problem.travel[tasks["destination"][last], problem.depot].astype(np.int64)
        latest[last] = np.minimum(latest[last], problem.closes - home - tasks["duration"][last])
    return latest


def along_requests(problem: Problem, earliest: Ints, latest: Ints) -> StartWindows:
    """Narrow the windows by the order of each request's tasks."""
    tasks = problem.tasks
    earliest, latest = earliest.astype(np.int64), latest.astype(np.int64)
    position = np.arange(len(tasks)) - problem.first_tasks[tasks["request"]]
    steps = []
    for step in range(1, int(position.max(initial=0)) + 1):
        after = np.flatnonzero(position == step)
        leg = problem.travel[tasks["destination"][after - 1], tasks["origin"][after]].astype(np.int64)
        steps.append((after, tasks["duration"][after - 1] + leg))
    for after, lag in steps:
        earliest[after] = np.maximum(earliest[after], earliest[after - 1] + lag)
    for after, lag in reversed(steps):
        latest[after - 1] = np.minimum(latest[after - 1], latest[after] - lag)
    return StartWindows(earliest, latest)


def along_graph(graph: Precedence, latest: Ints) -> StartWindows:
    """Narrow the windows by every arc. The latest starts are the earliest ones with time and the arcs turned round."""
    earliest = graph.earliest_starts()
    backwards = Precedence(-latest, graph.after, graph.before, graph.lag).earliest_starts()
    if earliest is None or backwards is None:
        raise ValueError("tasks wait on each other in a circle")
    return StartWindows(earliest, -backwards)
