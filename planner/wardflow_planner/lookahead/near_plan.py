"""The next hour of a solution as the look-ahead's tables, and back.

What comes later shows only as a deadline: for each route its next task, and for each cart the start of its next use.
"""

from dataclasses import replace

import numpy as np

from wardflow_planner.fast.delay_prices import delay_prices
from wardflow_planner.lookahead.kernel.state import NEAR_ROUTE, NEAR_TASK
from wardflow_planner.lookahead.parameters import HORIZON_SECONDS, Tuning
from wardflow_planner.problem import rules
from wardflow_planner.problem.carries import as_linked
from wardflow_planner.problem.model import NONE, Ints, Problem, Solution, WantedPark
from wardflow_planner.problem.windows import along_graph, due_starts

LATE_PRICE = 1e4  # of a weighted late second of a known task: above what any scenario could gain by it


class NearPlan:
    def __init__(self, problem: Problem, solution: Solution, warm: Solution, tuning: Tuning) -> None:
        """`solution` must be valid, and have its earliest starts."""
        self._problem, self._solution = as_linked(problem, solution.cart_sources), solution
        starts = solution.starts
        soonest = np.sort(starts[~problem.is_carry])[tuning.near_tasks - 1 : tuning.near_tasks]
        is_near = starts <= soonest.min(initial=HORIZON_SECONDS)
        self._cuts = [sum(is_near[task] for task in route) for route in solution.routes]
        kept = [route[: cut + 1] for route, cut in zip(solution.routes, self._cuts, strict=True)]
        is_held = is_near.copy()
        is_held[[task for route in kept for task in route]] = True
        self._rows = np.flatnonzero(is_held)
        self._index = np.where(is_held, np.cumsum(is_held) - 1, NONE)
        self.tasks, self.routes = np.zeros(len(self._rows), NEAR_TASK), np.zeros(len(kept), NEAR_ROUTE)
        self._describe_tasks()
        self._link_routes(kept, warm)
        self._link_carts(is_held)

    def _describe_tasks(self) -> None:
        problem, tasks, rows = self._problem, self.tasks, self._rows
        for name in ("origin", "destination", "duration", "change_price"):
            tasks[name] = problem.tasks[name][rows]
        tasks["due"], tasks["late_price"] = problem.tasks["latest"][rows], LATE_PRICE * problem.late_weights[rows]
        tasks["wait_price"] = delay_prices(problem, len(self._solution.routes))[rows] / 100
        tasks[["route", "prev", "next", "follower", "kept_route"]] = (NONE,) * 5

    def _link_routes(self, kept: list[tuple[int, ...]], warm: Solution) -> None:
        tasks = self.tasks
        for number, route in enumerate(kept):
            place, free = rules.route_start(self._problem, number)
            own = self._index[list(route)]
            self.routes[number] = (place, max(free, 0), own[0] if route else NONE, NONE, NONE, NONE)
            if route:
                tasks["route"][own], tasks["next"][own[:-1]], tasks["prev"][own[1:]] = number, own[1:], own[:-1]
                tasks["is_anchor"][own[self._cuts[number] :]] = True
        for number, route in enumerate(warm.routes):
            own = self._index[list(route)]
            tasks["kept_route"][own[own != NONE]] = number

    def _link_carts(self, is_held: np.ndarray) -> None:
        problem, solution, tasks, index = self._problem, self._solution, self.tasks, self._index
        ready, before, after, lag = rules.precedence(problem, (), solution.cart_sources)
        tasks["ready"] = ready[self._rows]
        inside = is_held[before] & is_held[after]
        tasks["follower"][index[before[inside]]], tasks["lag"][index[before[inside]]] = (
            index[after[inside]],
            lag[inside],
        )
        tasks["has_leader"][index[after[inside]]] = True
        if is_held.all():
            return
        graph = rules.precedence(problem, solution.routes, solution.cart_sources)
        latest = along_graph(graph, np.maximum(due_starts(problem, solution.routes), solution.starts)).latest
        leaving, entering = is_held[before] & ~inside, is_held[after] & ~inside
        np.minimum.at(tasks["due"], index[before[leaving]], latest[after[leaving]] - lag[leaving])
        np.maximum.at(tasks["ready"], index[after[entering]], solution.starts[before[entering]] + lag[entering])
        anchors = tasks["is_anchor"] != 0
        tasks["due"][anchors] = latest[self._rows[anchors]]

    def movable(self, most: int) -> Ints:
        """The soonest tasks that may go to another AGV."""
        problem, tasks = self._problem, self.tasks
        is_free = problem.bound_agvs == NONE
        if problem.one_agv:
            is_free &= (problem.first_tasks == problem.last_tasks)[problem.tasks["request"]]
        can = is_free[self._rows] & (tasks["route"] != NONE) & (tasks["is_anchor"] == 0)
        found = np.flatnonzero(can)
        return found[np.argsort(self._solution.starts[self._rows[found]], kind="stable")[:most]]

    def solution(self) -> Solution:
        """With the tables' routes and parks, and the starts that it had."""
        routes, parks = [], []
        rows, following = self._rows.tolist(), self.tasks["next"].tolist()
        for number, (first, wish, park, park_before) in enumerate(
            self.routes[["first", "wish", "park", "park_before"]].tolist()
        ):
            own, task = [], first
            while task != NONE:
                own.append(task)
                task = following[task]
            if wish == park != NONE:
                parks.append(WantedPark(number, [*own, NONE].index(park_before), park))
            routes.append((*(rows[task] for task in own), *self._solution.routes[number][self._cuts[number] + 1 :]))
        return replace(self._solution, routes=tuple(routes), wanted_parks=tuple(parks))
