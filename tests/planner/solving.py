from functools import cache

from tests.planner.problems import random_day
from wardflow_planner.problem import rules
from wardflow_planner.problem.model import Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options


def fleet_of(problem, **options):
    """The AGVs and the price of the carts of a valid plan that is on time, and proven if the method is exact."""
    solved = plan_routes(problem, Solution.empty(problem), Options(hindsight=True, **options), 0)
    assert rules.faults(problem, solved.solution) == []
    assert rules.score(problem, solved.solution).lateness == 0
    assert solved.gap == (0 if options.get("method") == "exact" else None)
    carts = rules.new_carts(problem, solved.solution.cart_sources)
    return rules.opened_agvs(problem, solved.solution.routes), float(carts @ problem.cart_types["cost"])


@cache
def proven_fleet(seed):
    """An AGV costs more than all the carts and travel of a tiny day, so this is also the fewest AGVs."""
    return fleet_of(random_day(seed), method="exact", iterations=0)
