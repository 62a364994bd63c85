"""Minimise the terms of `rules.Score` one after another. Usually only the last, objective (1), is not 0."""

import msgspec
import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.exact.agv_flow import AgvFlow, may_follow
from wardflow_planner.fast.solve import solve_fast
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.mip.cart_flow import CartFlow
from wardflow_planner.mip.program import Program, each
from wardflow_planner.mip.start_times import StartTimes
from wardflow_planner.problem import rules
from wardflow_planner.problem.free_carts import hand_on_free_carts
from wardflow_planner.problem.handovers import types_that_count
from wardflow_planner.problem.model import HORIZON, NO_WAY, NONE, Problem, Solution, Solved
from wardflow_planner.problem.windows import StartWindows, along_requests
from wardflow_schemas.options import Options

EXTRA_CARTS, LATENESS, COST = range(3)
START_SHARE = 0.1  # of a budget, for the search that finds the starting plan
NODES = 1000  # without a budget
MOST_TASKS = 1500
MOST_ARCS = 50_000  # without a budget
ARCS_IN_A_SECOND = 15_000  # a larger model is not even loaded within the budget


def solve_exact(problem: Problem, warm: Solution, options: Options, seed: int) -> Solved:
    """Starts from a plan of the `fast` method, so there is an answer whenever the solver stops.

    The gap is that of the first term not proven least. It is 1 if the model is too large to yield any bound.
    """
    compile_kernel()
    effort = Effort(seconds=options.budget)
    budget = options.budget and options.budget * START_SHARE
    best = solve_fast(problem, warm, msgspec.structs.replace(options, budget=budget), seed)
    for stage in (EXTRA_CARTS, LATENESS, COST):
        if len(problem.tasks) and rules.score(problem, best)[stage] > 0:
            best, gap = _minimize(problem, best, stage, effort)
            if gap:
                return Solved(best, gap)
    return Solved(best, 0.0)


def _minimize(problem: Problem, start: Solution, stage: int, effort: Effort) -> tuple[Solution, float]:
    reached = rules.score(problem, start)
    windows = _windows(problem, start, None if stage == EXTRA_CARTS else reached.lateness)
    left = effort.seconds_left()
    most_arcs = MOST_ARCS if left is None else max(left, 0.1) * ARCS_IN_A_SECOND
    if len(problem.carry_rows) or len(problem.tasks) > MOST_TASKS or may_follow(problem, windows).sum() > most_arcs:
        return start, 1.0

    program = Program()
    timing = StartTimes(program, windows)  # (9)
    timing.keep(rules.precedence(problem, (), np.full(len(problem.requests), NONE)))  # (6)
    agvs = AgvFlow(program, timing, problem, start.routes)
    carts = {}
    for handovers in types_that_count(problem):
        givers, takers = np.nonzero(handovers.possible(windows))
        flow = CartFlow(program, timing, problem, handovers, (givers, takers), start.cart_sources)
        carts[flow] = float(problem.cart_types["cost"][handovers.cart_type])

    late_seconds = list(agvs.late_seconds)
    for task, (due, weight) in enumerate(
        zip(problem.tasks["latest"].tolist(), problem.late_weights.tolist(), strict=True)
    ):
        late_seconds += each(timing.overrun(task, due), weight)
    cost = [(agvs.opened, problem.agv_cost), *((flow.new, price) for flow, price in carts.items())]
    cost += [(arc, seconds * problem.empty_second_cost) for arc, seconds in agvs.empty_seconds]
    terms = [each(extra for flow in carts for extra in flow.extra), late_seconds, cost]
    for earlier in range(stage):
        program.at_most(terms[earlier], reached[earlier])
    answer = program.minimize(terms[stage], seconds=effort.seconds_left(), nodes=NODES)

    best = start
    if answer.values is not None:
        routes, sources = agvs.routes(answer.values), np.full(len(problem.requests), NONE)
        for flow in carts:
            flow.write(answer.values, sources)
        starts = rules.earliest_starts(problem, routes, sources)
        # The solver's tolerances can hide a broken rule.
        if starts is not None and not rules.faults(problem, found := Solution(routes, starts, sources)):
            best = min(start, hand_on_free_carts(problem, found), key=lambda solution: rules.score(problem, solution))
    value = rules.score(problem, best)[stage]
    if value == 0 or (answer.proven and value - answer.bound <= 1e-4 + 1e-9 * value):
        return best, 0.0
    return best, min(max(1 - answer.bound / value, 1e-9), 1.0)


def _windows(problem: Problem, start: Solution, lateness: int | None) -> StartWindows:
    """Wide enough for every plan with at most this lateness, in which tasks start as early as they can."""
    tasks = problem.tasks
    ready = max(tasks["earliest"].max(), problem.agvs["free"].max(initial=0), problem.carts["free"].max(initial=0))
    longest_leg = int(problem.travel[problem.travel < NO_WAY].max(initial=0))
    one_by_one = int(ready + tasks["duration"].sum() + problem.requests["hold"].sum()) + longest_leg * (len(tasks) + 1)
    latest = np.full(len(tasks), min(one_by_one, HORIZON))
    if lateness is not None:
        latest = np.minimum(latest, tasks["latest"] + lateness // problem.late_weights)
    return along_requests(problem, np.maximum(tasks["earliest"], 0), np.maximum(latest, start.starts))
