"""Lateness breaks no rule, so a plan is judged against the same routes without waiting, and against the current one."""

from dataclasses import replace
from functools import partial

from wardflow_planner.problem.model import Problem, Solution
from wardflow_planner.problem.parking import parked_score
from wardflow_planner.problem.rules import earliest_starts, faults


def least_late(problem: Problem, solution: Solution, warm: Solution, *, last_plan: bool) -> Solution:
    """`warm` itself only if it is valid, and less late once parked or with fewer carts beyond their count."""
    score = partial(parked_score, problem, last_plan=last_plan)
    if (harm := score(solution)[:2]) == (0, 0):
        return solution
    starts = earliest_starts(problem, solution.routes, solution.cart_sources)
    if starts is not None:
        prompt = replace(solution, starts=starts)
        if (less := score(prompt)[:2]) < harm:
            solution, harm = prompt, less
    return warm if not faults(problem, warm) and score(warm)[:2] < harm else solution
