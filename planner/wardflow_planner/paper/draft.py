"""Routes that miss no window, take no notice of carts, and may leave whole requests out."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from wardflow_planner.problem import rules
from wardflow_planner.problem.model import NO_WAY, NONE, Ints, Problem, Solution
from wardflow_planner.problem.windows import due_starts

OPEN_PRICE = 1e6  # in empty seconds: the high cost of a move onto an unused AGV
LEFT_OUT_PRICE = 1e8


@dataclass(frozen=True)
class Draft:
    problem: Problem
    routes: tuple[tuple[int, ...], ...]  # every paid AGV's, then those of the spare AGVs in use
    starts: Ints
    left_out: tuple[int, ...]

    @classmethod
    def of(cls, problem: Problem, routes: rules.TaskRoutes) -> "Draft | None":
        """None if a task would be late. Requests that the routes hold only in part are left out."""
        routed = np.zeros(len(problem.tasks), bool)
        routed[[task for route in routes for task in route]] = True
        left_out = np.unique(problem.tasks["request"][~routed])
        kept = (~np.isin(problem.tasks["request"], left_out)).tolist()
        whole = [tuple(task for task in route if kept[task]) for route in routes]
        whole = [route for index, route in enumerate(whole) if route or index < len(problem.agvs)]
        starts = rules.earliest_starts(problem, whole, np.full(len(problem.requests), NONE))
        if starts is None or (starts > due_starts(problem, whole)).any():
            return None
        draft = cls(problem, tuple(whole), starts, tuple(left_out.tolist()))
        return draft if draft.empty_seconds < NO_WAY else None

    def without(self, requests: Collection[int]) -> "Draft | None":
        """Without the triangle inequality, a removal can make a route late."""
        gone = np.isin(self.problem.tasks["request"], list(requests))
        return Draft.of(self.problem, [[task for task in route if not gone[task]] for route in self.routes])

    @property
    def opened(self) -> int:
        return len(self.routes) - len(self.problem.agvs)

    @property
    def empty_seconds(self) -> int:
        return sum(sum(self.legs(index)) for index in range(len(self.routes)))

    @property
    def cost(self) -> float:
        return self.empty_seconds + OPEN_PRICE * self.opened + LEFT_OUT_PRICE * len(self.left_out)

    def head(self, route: int) -> tuple[int, int]:
        """Where and when the route's AGV is free. A route past the last is an unused spare AGV's."""
        place, free = rules.route_start(self.problem, route)
        return place, max(free, 0)

    def gaps(self, route: int) -> tuple[Ints, Ints]:
        """The places at which each empty leg of the route begins and ends; the last ends at the depot."""
        tasks = self.problem.tasks[list(self.routes[route] if route < len(self.routes) else ())]
        return np.append(self.head(route)[0], tasks["destination"]), np.append(tasks["origin"], self.problem.depot)

    def legs(self, route: int) -> list[int]:
        legs: list[int] = self.problem.travel[self.gaps(route)].tolist()
        legs[-1] *= self.problem.returns
        return legs

    def solution(self) -> Solution:
        return Solution(self.routes, self.starts, np.full(len(self.problem.requests), NONE))
