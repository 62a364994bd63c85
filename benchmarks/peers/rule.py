"""The dispatching rule: each task in turn goes to the AGV that starts it soonest, and of those the nearest."""

import numpy as np

from wardflow_planner.problem.windows import along_requests


def smallest_fleet(problem, releases):
    """The routes and starts of the smallest fleet, all there from the morning, that misses no window."""
    for agvs in range(1, len(problem.tasks) + 1):
        if dispatched := _dispatch(problem, releases, agvs):
            return dispatched
    raise ValueError("the rule misses a window with any fleet")


def _dispatch(problem, releases, agvs):
    tasks = problem.tasks
    earliest, latest = along_requests(problem, tasks["earliest"], tasks["latest"])
    places, free = np.full(agvs, problem.depot), np.zeros(agvs, np.int64)
    routes, starts = [[] for _ in range(agvs)], np.zeros(len(tasks), np.int64)
    for task in np.lexsort((latest, earliest)).tolist():
        request, origin, destination, duration = tasks[["request", "origin", "destination", "duration"]][task].tolist()
        ready = earliest[task]
        if task != problem.first_tasks[request]:
            brought = tasks[task - 1]
            ready = max(ready, starts[task - 1] + brought["duration"] + problem.travel[brought["destination"], origin])
        legs = problem.travel[places, origin]
        soonest = np.maximum(np.maximum(free, releases[request]) + legs, ready)
        agv = np.lexsort((legs, soonest))[0]
        if soonest[agv] > latest[task]:
            return None
        routes[agv].append(task)
        starts[task], places[agv], free[agv] = soonest[agv], destination, soonest[agv] + duration
    return routes, starts
