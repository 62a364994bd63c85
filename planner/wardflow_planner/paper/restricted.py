"""The restricted ALNS of section 5.3.1, in which one AGV serves a whole request. It runs on the compiled kernel."""

from dataclasses import replace

from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.kernel.operators.insertion import INSERTIONS
from wardflow_planner.fast.kernel.operators.removal import REMOVALS
from wardflow_planner.fast.searcher import Chain
from wardflow_planner.fast.solve import DAY_HEAT
from wardflow_planner.fast.stopping import Effort
from wardflow_planner.mip.program import Deadline
from wardflow_planner.problem.model import NONE, Problem, Solution
from wardflow_planner.problem.rules import Routes

ITERATIONS_TO_DROP_AN_AGV = 500
ITERATIONS_FOR_TRAVEL = 15_000
PUBLISHED = ("random", "related", "time-oriented", "worst", "regret", "regret with noise")


def restricted_routes(problem: Problem, scale: float, seed: int, deadline: Deadline) -> Routes:
    """Drop AGVs while every request stays served (step 1), then shorten travel (the first half of step 2)."""
    cart_types = problem.cart_types.copy()
    cart_types["cost"], cart_types["spare"] = 0, NONE
    restricted = replace(problem, one_agv=True, cart_types=cart_types, spare_agvs=None)
    plan = load_plan(restricted, Solution.empty(restricted), 0)
    chain = Chain(restricted, plan, seed)
    chain.search.removals["weight"] = [name in PUBLISHED for name in REMOVALS]
    chain.search.insertions["weight"] = [name in PUBLISHED for name in INSERTIONS]
    if chain.place_unplaced(late=False, may_open=chain.most_opened):
        while chain.opened and chain.drop_agv(
            Effort(round(scale * ITERATIONS_TO_DROP_AN_AGV), deadline.left(0.1)), 1e9
        ):
            pass
        chain.anneal(Effort(round(scale * ITERATIONS_FOR_TRAVEL), deadline.left(0.2)), *DAY_HEAT, chain.search.focus)
    return read_solution(restricted, plan).routes
