"""When tasks can start at the soonest and at the latest, given what they wait on."""

from typing import NamedTuple

import numpy as np

from wardflow_planner.problem.model import Ints, Problem
from wardflow_planner.problem.rules import Precedence, Routes


class Windows(NamedTuple):
    earliest: Ints
    latest: Ints


def due_starts(problem: Problem, routes: Routes) -> Ints:
    """The latest starts on these routes that make no task, and no return to the depot, late."""
    tasks = problem.tasks
    latest = tasks["latest"].astype(np.int64)
    if problem.returns and problem.closes is not None:
        last = np.array([route[-1] for route in routes if route], np.int64)
        home = problem.travel[tasks["destination"][last], problem.depot].astype(np.int64)
        latest[last] = np.minimum(latest[last], problem.closes - home - tasks["duration"][last])
    return latest


def along_requests(problem: Problem, earliest: Ints, latest: Ints) -> Windows:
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
    return Windows(earliest, latest)


def along_graph(graph: Precedence, latest: Ints, starts: Ints) -> Windows:
    """Narrow the windows by every arc. `starts` must obey the arcs: they give the order in which to follow them.

    Arcs of no length may be followed out of order, which leaves a window too wide but never too narrow.
    """
    order = np.argsort(starts[graph.before], kind="stable")
    arcs = list(zip(graph.before[order].tolist(), graph.after[order].tolist(), graph.lag[order].tolist(), strict=True))
    opens, closes = graph.ready.tolist(), latest.tolist()
    for before, after, lag in arcs:
        if opens[after] < opens[before] + lag:
            opens[after] = opens[before] + lag
    for before, after, lag in reversed(arcs):
        if closes[before] > closes[after] - lag:
            closes[before] = closes[after] - lag
    return Windows(np.array(opens, np.int64), np.array(closes, np.int64))
