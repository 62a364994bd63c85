"""The restricted ALNS of section 5.3.1, in which one AGV serves a whole request. It runs on the compiled kernel."""

import math
from dataclasses import replace

from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.parameters import DAY_TEMPERATURES
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import TaskRoutes

ITERATIONS_TO_DROP_AN_AGV = 500
ITERATIONS_FOR_TRAVEL = 15_000
AGV_SHARE, TRAVEL_SHARE = 0.1, 0.2  # of what is left of a budget


def restricted_routes(problem: Problem, scale: float, seed: int, effort: Effort) -> TaskRoutes:
    """Drop AGVs while every request stays served (step 1), then shorten travel (the first half of step 2)."""
    cart_types = problem.cart_types.copy()
    cart_types["cost"], cart_types["spare"] = 0, NONE
    restricted = replace(problem, one_agv=True, cart_types=cart_types, spare_agvs=None)
    plan = load_plan(restricted, Solution.empty(restricted), 0)
    searcher = Searcher(restricted, plan, seed)
    if searcher.place_unplaced(late=False, may_open=searcher.most_opened):
        while searcher.opened:
            for_an_agv = Effort(round(scale * ITERATIONS_TO_DROP_AN_AGV), effort.seconds_left(AGV_SHARE))
            if not searcher.drop_agv(for_an_agv, patience=math.inf):
                break
        for_travel = Effort(round(scale * ITERATIONS_FOR_TRAVEL), effort.seconds_left(TRAVEL_SHARE))
        searcher.anneal(for_travel, *DAY_TEMPERATURES, searcher.search.focus)
    return read_solution(restricted, plan).routes
