"""Algorithm 1 for an event, and the three steps of section 5.3.1 for a day that is known in advance."""

import math
from dataclasses import replace

import msgspec

from wardflow_planner.carts import optimize_carts
from wardflow_planner.effort import Effort
from wardflow_planner.fast.solve import solve_fast
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.paper.alns import Alns
from wardflow_planner.paper.draft import Draft
from wardflow_planner.paper.restricted import restricted_routes
from wardflow_planner.problem import rules
from wardflow_planner.problem.carries import solution_with_idle_carries, solution_without_carries, without_carries
from wardflow_planner.problem.free_carts import hand_on_free_carts
from wardflow_planner.problem.handovers import hand_on_as_timed
from wardflow_planner.problem.model import NONE, Problem, Solution, Solved
from wardflow_planner.problem.warm_start import usable_part
from wardflow_schemas.options import Options

EVENT_ITERATIONS = 500  # `Options.iterations` stands for this, and scales the other counts with it
ITERATIONS_BEFORE_A_NEW_AGV = 50
ATTEMPTS_TO_DROP_AN_AGV = 10
FINAL_ITERATIONS = 1000
ROUTES_SHARE = 0.85  # of a budget
CARTS_SHARE = 0.7  # of what the routes leave


def solve_paper(problem: Problem, warm: Solution, options: Options, seed: int) -> Solved:
    """The paper knows no lateness and no count of carts. Where they arise, the `fast` method takes over."""
    if not len(problem.tasks):
        return Solved(Solution.empty(problem))
    compile_kernel()
    effort = Effort(seconds=options.budget)
    if len(problem.carry_rows):
        return Solved(_with_carries_added(problem, warm, options, seed, effort))
    for_routes = effort.part(ROUTES_SHARE)
    scale = 1.0 if options.iterations is None else options.iterations / EVENT_ITERATIONS
    alns = Alns(problem, seed, for_routes)
    if options.hindsight:
        draft = _static(problem, restricted_routes(problem, scale, seed, for_routes), alns, scale)
    else:
        draft = _dynamic(problem, usable_part(problem, warm).routes, alns, scale)
    if draft is not None and not draft.left_out:
        linked = hand_on_as_timed(problem, draft.solution())
        warm = optimize_carts(problem, linked, seconds=effort.seconds_left(CARTS_SHARE), capped=False).solution
        if not rules.score(problem, warm).extra_carts:
            return Solved(hand_on_free_carts(problem, warm))
    elif draft is not None:
        warm = draft.solution()
    return Solved(_leave_to_fast(problem, warm, options, seed, effort))


def _leave_to_fast(problem: Problem, warm: Solution, options: Options, seed: int, effort: Effort) -> Solution:
    budget = options.budget and max(effort.seconds_left() or 0, 1e-3)
    return solve_fast(problem, warm, msgspec.structs.replace(options, budget=budget, iterations=None), seed)


def _with_carries_added(problem: Problem, warm: Solution, options: Options, seed: int, effort: Effort) -> Solution:
    """Nor does the paper know carries. They are put into the gaps of its routes, where they save a cart."""
    uncounted = problem.cart_types.copy()
    uncounted["spare"] = NONE
    in_place = replace(without_carries(problem), cart_types=uncounted)
    found = solve_paper(in_place, solution_without_carries(problem, warm), options, seed).solution
    no_search = msgspec.structs.replace(options, budget=None, iterations=0)
    linked = solve_fast(problem, solution_with_idle_carries(problem, found), no_search, seed)
    return (
        linked if rules.score(problem, linked)[:2] == (0, 0) else _leave_to_fast(problem, linked, options, seed, effort)
    )


def _fleet_limit(problem: Problem) -> float:
    return math.inf if problem.spare_agvs is None else problem.spare_agvs


def _dynamic(problem: Problem, routes: rules.TaskRoutes, alns: Alns, scale: float) -> Draft | None:
    known = Draft.of(problem, routes) or Draft.of(problem, Solution.empty(problem).routes)
    if known is None or set(known.left_out) & set(problem.pins["request"].tolist()):
        return None
    draft = alns.fill(known, _fleet_limit(problem))
    # A new AGV is kept only if some iterations without it leave a request out.
    patience = math.ceil(scale * ITERATIONS_BEFORE_A_NEW_AGV)
    while draft.opened > known.opened or draft.left_out:
        fleet = draft.opened - (not draft.left_out)
        trial = alns.run(alns.fill(known, fleet), patience, fleet, until_complete=True)
        if trial.left_out:
            break
        draft = trial
    return draft if draft.left_out else alns.run(draft, round(scale * EVENT_ITERATIONS), draft.opened)


def _static(problem: Problem, routes: rules.TaskRoutes, alns: Alns, scale: float) -> Draft | None:
    draft = Draft.of(problem, routes)
    if draft is None or (draft := alns.fill(draft, math.inf)).left_out:
        return None
    failures, paid = 0, len(problem.agvs)
    while draft.opened and failures < math.ceil(min(scale, 1) * ATTEMPTS_TO_DROP_AN_AGV):
        route = sorted(draft.routes[paid:], key=len)[failures % draft.opened]
        trial, fleet = draft.without(problem.tasks["request"][list(route)].tolist()), draft.opened - 1
        if trial is not None:
            trial = alns.run(
                alns.fill(trial, fleet), math.ceil(scale * ITERATIONS_BEFORE_A_NEW_AGV), fleet, until_complete=True
            )
        if trial is None or trial.left_out:
            failures += 1
        else:
            draft = trial
    if draft.opened > _fleet_limit(problem):
        return None
    return alns.run(draft, round(scale * FINAL_ITERATIONS), draft.opened)
