"""The `fast` method: which phases run, for how long, and where they look."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.delay_prices import delay_prices
from wardflow_planner.fast.fleet_reduction import fit_fleet, press_fleet, without_late_hand_overs
from wardflow_planner.fast.parameters import (
    ANNEALING_BASE,
    ANNEALING_PER_NEW_TASK,
    DAY_FLEET_SHARE,
    DAY_ITERATIONS_PER_TASK,
    DAY_PATIENCE,
    DAY_TEMPERATURES,
    EVENT_FLEET_SHARE,
    EVENT_ITERATIONS,
    EVENT_ITERATIONS_PER_TASK,
    EVENT_PATIENCE,
    EVENT_TEMPERATURES,
    FEWEST_DAY_ITERATIONS,
    FEWEST_TASKS_AHEAD,
    FIRST_PLAN_FLEET_SHARE,
    FIRST_PLAN_ITERATIONS,
    FIRST_PLAN_ITERATIONS_PER_TASK,
    LARGE_EVENT_ITERATIONS_PER_TASK,
    LATE_ANNEALING_FACTOR,
    MOST_ANNEALING,
    MOST_ANNEALING_PER_TASK,
    MOST_DAY_ITERATIONS,
    MOST_SLIPPING_ANNEALING,
    ROUNDS,
    SEARCHERS,
    STALL_BASE,
    STALL_PER_PAIR,
    TASKS_AHEAD_PER_AGV,
)
from wardflow_planner.fast.repair import repair
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.fast.small_problems import less_late_plan
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem.model import Ints, Problem, Solution
from wardflow_planner.problem.rules import faults, score
from wardflow_schemas.options import Options


def solve_fast(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    if not len(problem.tasks):
        return Solution.empty(problem)
    compile_kernel()
    if problem.is_repair and (repaired := _repair(problem, warm, options, seed)) is not None:
        return repaired
    found = (_plan_whole_day if options.hindsight else _replan)(problem, warm, options, seed)
    less_late = None if options.iterations == 0 else less_late_plan(problem, found, whole_day=options.hindsight)
    return found if less_late is None else _cheapened(problem, less_late, seed)


def _repair(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution | None:
    """None if the warm start lacks a task, and so needs more than a repair."""
    searcher = Searcher(problem, load_plan(problem, warm, delay_prices(problem, len(warm.routes))), seed)
    if len(searcher.unplaced()):
        return None
    repair(searcher, options)
    return read_solution(problem, searcher.plan)


def _cheapened(problem: Problem, plan: Solution, seed: int) -> Solution:
    searcher = Searcher(problem, load_plan(problem, plan, 0), seed)
    searcher.anneal(Effort(ANNEALING_BASE * LATE_ANNEALING_FACTOR), *DAY_TEMPERATURES, searcher.search.focus)
    return read_solution(problem, searcher.plan)


def _is_limited(options: Options) -> bool:
    return options.iterations is not None or options.budget is not None


def _effort(options: Options, default_iterations: int) -> Effort:
    return Effort(options.iterations, options.budget) if _is_limited(options) else Effort(default_iterations)


def _stall(options: Options, tasks: int) -> float:
    """A few tasks have few neighbouring plans, and the search soon has seen them. A given effort is always spent."""
    return math.inf if _is_limited(options) else STALL_BASE + STALL_PER_PAIR * tasks**2


def _replan(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    tasks = len(problem.tasks) - len(problem.carry_rows)
    is_first = not (len(problem.agvs) or any(warm.routes))
    iterations = min(EVENT_ITERATIONS_PER_TASK * tasks, max(EVENT_ITERATIONS, LARGE_EVENT_ITERATIONS_PER_TASK * tasks))
    if is_first:
        iterations = max(iterations, min(FIRST_PLAN_ITERATIONS_PER_TASK * tasks, FIRST_PLAN_ITERATIONS))
    effort = _effort(options, iterations)
    # The first plan has no fleet yet against which to tell a peak, and the next event prices its delays.
    prices = 0 if is_first else delay_prices(problem, max(len(warm.routes), len(problem.agvs)))
    freed = without_late_hand_overs(problem, warm)
    searcher = Searcher(problem, load_plan(problem, freed, prices), seed)
    new = searcher.unplaced()
    spends_all = is_first or _is_limited(options)
    for_fleet = effort.part(FIRST_PLAN_FLEET_SHARE if is_first else EVENT_FLEET_SHARE)
    fit_fleet(searcher, for_fleet, EVENT_PATIENCE, by_stake=not spends_all)
    annealing = effort.part(1, at_most=None if spends_all else _enough(searcher, tasks, new))
    focus = searcher.search.focus if is_first else _focus(searcher, new)
    searcher.anneal(annealing, *EVENT_TEMPERATURES, focus, stall=_stall(options, tasks))
    found = read_solution(problem, searcher.plan)
    if freed is not warm and not faults(problem, warm) and score(problem, warm)[:2] < score(problem, found)[:2]:
        return _cheapened(problem, warm, seed)  # the freed requests found no places as good as those that they had
    return found


def _enough(searcher: Searcher, tasks: int, new: Ints) -> int:
    """The iterations of an event's annealing: more where there is more to win than travel."""
    iterations = min(ANNEALING_BASE + ANNEALING_PER_NEW_TASK * len(new), MOST_ANNEALING)
    if searcher.problem.will_slip:
        iterations = min(iterations, MOST_SLIPPING_ANNEALING)
    elif any(searcher.score()[:2]):
        iterations *= LATE_ANNEALING_FACTOR
    return min(iterations, MOST_ANNEALING_PER_TASK * tasks)


def _focus(searcher: Searcher, new: Ints) -> Ints:
    """The next tasks to be locked, and those just added. The rest of the day has later events to improve it."""
    nodes = searcher.plan.nodes[: len(searcher.problem.tasks)]
    tasks = searcher.search.focus
    soonest = tasks[np.argsort(nodes["earliest"][tasks], kind="stable")]
    near = max(TASKS_AHEAD_PER_AGV * (len(searcher.problem.agvs) + searcher.opened), FEWEST_TASKS_AHEAD)
    late = np.flatnonzero(nodes["earliest"] > nodes["due"])
    return np.concatenate([soonest[:near], soonest[: near // 2], new, late])


def _plan_whole_day(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    """Several searches run side by side, and after each round all go on from the best.

    Their number is fixed, so that the result does not depend on the cores; under a budget each core has one.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count, tasks = SEARCHERS if options.budget is None else cores, len(problem.tasks) - len(problem.carry_rows)
    iterations = min(max(DAY_ITERATIONS_PER_TASK * tasks, FEWEST_DAY_ITERATIONS), MOST_DAY_ITERATIONS)
    efforts = [_effort(options, iterations) for _ in range(count)]
    searchers = [Searcher(problem, load_plan(problem, warm, 0), seed + (index << 64)) for index in range(count)]

    def fit(searcher: Searcher, effort: Effort) -> None:
        fit_fleet(searcher, effort.part(DAY_FLEET_SHARE), DAY_PATIENCE)

    def cool(searcher: Searcher, effort: Effort, done: int) -> None:
        hot, cold = np.geomspace(*DAY_TEMPERATURES, ROUNDS + 1)[done : done + 2]
        searcher.anneal(
            effort.part(1 / (ROUNDS - done)), hot, cold, searcher.search.focus, stall=_stall(options, tasks)
        )

    with ThreadPoolExecutor(min(cores, count)) as threads:
        list(threads.map(fit, searchers, efforts))
        if not (_is_limited(options) or any(warm.routes)):
            press_fleet(min(searchers, key=Searcher.score))
        for done in range(ROUNDS):
            best = min(searchers, key=Searcher.score).save()
            for searcher in searchers:
                searcher.restore(best)
            list(threads.map(cool, searchers, efforts, [done] * count))
    return read_solution(problem, min(searchers, key=Searcher.score).plan)
