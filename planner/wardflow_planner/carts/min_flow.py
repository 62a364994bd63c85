"""The min-flow MIP (22)-(30), with carts weighted by price: keep the routes, and re-time tasks to save carts."""

import numpy as np

from wardflow_planner.carts.scope import CartScope, capped_scope, route_windows, whole_scope
from wardflow_planner.effort import Effort
from wardflow_planner.mip.cart_flow import CartFlow
from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import StartTimes
from wardflow_planner.problem import rules
from wardflow_planner.problem.handovers import types_that_count
from wardflow_planner.problem.model import NONE, Problem, Solution, Solved
from wardflow_planner.problem.windows import along_requests

NODES = 20  # without a time limit
PASSES = 3  # a capped model that saves carts moves the peaks, so it is built again


def optimize_carts(problem: Problem, solution: Solution, *, seconds: float | None, capped: bool = True) -> Solved:
    """`solution` must be valid. The result never scores worse, and no late task gets later.

    The gap is 0 if no timing of these routes needs cheaper carts, and None if that is not known.
    Only a model that is `capped` in size is quick enough to run at every event.
    """
    if len(problem.carry_rows):  # another hand-over would need another carry, and so other routes
        return Solved(solution)
    if problem.is_repair:  # saving a cart is for a full search
        return Solved(solution)
    effort = Effort(seconds=seconds)
    for _ in range(PASSES):
        solved = _improve(problem, solution, effort, capped)
        if solved.gap == 0 or solved.solution is solution:
            break
        solution = solved.solution
    return solved


def _improve(problem: Problem, solution: Solution, effort: Effort, capped: bool) -> Solved:
    prices, over = (
        problem.cart_types["cost"],
        rules.new_carts(problem, solution.cart_sources) > problem.cart_types["spare"],
    )
    types = [kind for kind in types_that_count(problem) if prices[kind.cart_type] or over[kind.cart_type]]

    # The windows alone usually show that nothing can be saved, and cost far less than following the routes.
    latest = np.maximum(problem.tasks["latest"], solution.starts)
    windows = along_requests(problem, np.maximum(problem.tasks["earliest"], 0), latest)
    above = [handovers for handovers in types if handovers.could_save(solution.cart_sources, windows)]
    if above:
        _, windows = route_windows(problem, solution, np.full_like(solution.cart_sources, NONE))
        above = [handovers for handovers in above if handovers.could_save(solution.cart_sources, windows)]
    if not above:
        return Solved(solution, 0.0)
    if effort.is_spent():
        return Solved(solution)
    scope = capped_scope(problem, solution, types, above) if capped else whole_scope(problem, solution, types)
    return Solved(solution) if scope is None else _solve(problem, solution, scope, effort)


def _solve(problem: Problem, solution: Solution, scope: CartScope, effort: Effort) -> Solved:
    program = Program()
    timing = StartTimes(program, scope.windows)
    timing.keep(scope.graph)  # (26), (27)
    flows = [
        CartFlow(program, timing, problem, handovers, candidates, solution.cart_sources)
        for handovers, candidates in zip(scope.types, scope.candidates, strict=True)
    ]
    prices = problem.cart_types["cost"][[handovers.cart_type for handovers in scope.types]]
    dearer_than_all = 1 + float(prices @ [len(handovers.takers) for handovers in scope.types])
    objective = [(flow.new, price) for flow, price in zip(flows, prices, strict=True)]  # (22)
    objective += each((extra for flow in flows for extra in flow.extra), dearer_than_all)
    answer = program.minimize(objective, seconds=effort.seconds_left(), nodes=NODES)
    if answer.values is None:
        return Solved(solution)

    cart_sources = solution.cart_sources.copy()
    for flow in flows:
        flow.write(answer.values, cart_sources)
    starts = rules.earliest_starts(problem, solution.routes, cart_sources)
    if starts is None or (starts > scope.windows.latest).any():  # the solver's tolerances can hide a second
        return Solved(solution)
    found = Solution(solution.routes, starts, cart_sources)
    best = min(solution, found, key=lambda candidate: rules.score(problem, candidate))
    return Solved(best, 0.0 if answer.proven and scope.complete else None)
