"""The `fast` method: which phases run, for how long, and where they look."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.delay_prices import delay_prices
from wardflow_planner.fast.fleet_reduction import fit_fleet
from wardflow_planner.fast.searcher import Chain
from wardflow_planner.fast.stopping import Effort
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem.model import Ints, Problem, Solution
from wardflow_schemas.options import Options

EVENT_ITERATIONS = 12_000  # the most that an event gets by default; the day's first plan gets more
EVENT_FLEET_SHARE = 0.85
EVENT_HEAT = (0.1, 0.01)  # from and to, in typical legs
TASKS_AHEAD = 8  # for each AGV

DAY_FLEET_SHARE = 0.4
DAY_HEAT = (0.3, 0.01)
CHAINS = 4
ROUNDS = 5


def solve_fast(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    if not len(problem.tasks):
        return Solution.empty(problem)
    compile_kernel()
    return (_plan_whole_day if options.hindsight else _replan)(problem, warm, options, seed)


def _is_limited(options: Options) -> bool:
    return options.iterations is not None or options.budget is not None


def _effort(options: Options, default_iterations: int) -> Effort:
    return Effort(options.iterations, options.budget) if _is_limited(options) else Effort(default_iterations, None)


def _replan(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    tasks = len(problem.tasks)
    is_first = not (len(problem.agvs) or any(warm.routes))
    effort = _effort(options, max(min(EVENT_ITERATIONS, 500 * tasks), min(60 * tasks, 150_000) * is_first))
    # The first plan has no fleet yet against which to tell a peak, and the next event prices its delays.
    prices = 0 if is_first else delay_prices(problem, max(len(warm.routes), len(problem.agvs)))
    chain = Chain(problem, load_plan(problem, warm, prices), seed)
    new = chain.unplaced()
    fit_fleet(chain, effort.part(0.5 if is_first else EVENT_FLEET_SHARE), patience=1.0)
    # Frequent small events each need little annealing, as the next one comes before much is locked.
    enough = None if is_first or _is_limited(options) else min(2000 + 500 * len(new), 50 * tasks, 8500)
    chain.anneal(effort.part(1, at_most=enough), *EVENT_HEAT, chain.search.focus if is_first else _focus(chain, new))
    return read_solution(problem, chain.plan)


def _focus(chain: Chain, new: Ints) -> Ints:
    """The next tasks to be locked, and those just added. The rest of the day has later events to improve it."""
    nodes = chain.plan.nodes[: len(chain.problem.tasks)]
    soonest = np.argsort(nodes["earliest"], kind="stable")
    near = max(TASKS_AHEAD * (len(chain.problem.agvs) + chain.opened), 50)
    late = np.flatnonzero(nodes["earliest"] > nodes["due"])
    return np.concatenate([soonest[:near], soonest[: near // 2], new, late])


def _plan_whole_day(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    """Several searches run side by side, and after each round all go on from the best.

    Their number is fixed, so that the result does not depend on the cores; under a budget each core has one.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count, tasks = CHAINS if options.budget is None else cores, len(problem.tasks)
    efforts = [_effort(options, min(max(100 * tasks, 30_000), 500_000)) for _ in range(count)]
    chains = [Chain(problem, load_plan(problem, warm, 0), seed + (index << 64)) for index in range(count)]

    def fit(chain: Chain, effort: Effort) -> None:
        fit_fleet(chain, effort.part(DAY_FLEET_SHARE), patience=0.6)

    def cool(chain: Chain, effort: Effort, done: int) -> None:
        heat = np.geomspace(*DAY_HEAT, ROUNDS + 1)
        chain.anneal(effort.part(1 / (ROUNDS - done)), heat[done], heat[done + 1], chain.search.focus)

    with ThreadPoolExecutor(min(cores, count)) as threads:
        list(threads.map(fit, chains, efforts))
        for done in range(ROUNDS):
            best = min(chains, key=Chain.score).save()
            for chain in chains:
                chain.restore(best)
            list(threads.map(cool, chains, efforts, [done] * count))
    return read_solution(problem, min(chains, key=Chain.score).plan)
