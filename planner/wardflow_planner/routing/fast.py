"""The `fast` method: which phases run, for how long, and where they look."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wardflow_planner.model import Ints, Problem, Solution
from wardflow_planner.routing.compiling import compile_kernel
from wardflow_planner.routing.effort import Effort
from wardflow_planner.routing.loading import load_plan, read_solution
from wardflow_planner.routing.phases import Chain
from wardflow_schemas.options import Options

EVENT_ITERATIONS = 8000
CHAINS = 4
ITERATIONS_PER_TASK = 100
SLACK_PRICE = 30
DELAY_PRICE = 0
FLEET_EFFORT = 2.0
EVENT_HOT = 0.15
EVENT_COLD = 0.02
TASKS_AHEAD = 8
DAY_FLEET_EFFORT = 0.5
DAY_PATIENCE = 0.8
ROUNDS = 5
DAY_HOT = 0.3
DAY_COLD = 0.01


def solve_fast(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    if not len(problem.tasks):
        return Solution.empty(problem)
    compile_kernel()
    if options.hindsight:
        return _plan_whole_day(problem, warm, options, seed)
    return _replan(problem, warm, options, seed)


def _effort(options: Options, default_iterations: int) -> Effort:
    if options.iterations is None and options.budget is None:
        return Effort(default_iterations, None)
    return Effort(options.iterations, options.budget)


def _serve_all(chain: Chain, effort: Effort, patience: float, *, retry: bool) -> None:
    """Place every task with as few AGVs as can be found; late, if the fleet or an incident leaves no other way."""
    loaded, opened = chain.save(), chain.opened
    if not chain.is_late:
        # AGVs beyond a given fleet are lent for now: doing without them again is the usual search.
        complete = chain.place_unplaced(late=False, may_open=chain.plan.rules["slots"])
        if not complete:
            chain.restore(loaded)
            chain.place_unplaced(late=False, may_open=min(chain.most_opened, chain.plan.rules["slots"]))
        while complete and chain.opened > (0 if retry else opened) and chain.drop_agv(effort, patience):
            pass
    while chain.opened > chain.most_opened:
        if not chain.empty_route(chain.spares_by_size()[0], late=True):
            chain.restore(loaded)
    if not chain.place_unplaced(late=True, may_open=chain.most_opened):
        raise ValueError("no AGV of the fleet has a way to one of the tasks")
    chain.link_carts()


def _keep_cart_counts(chain: Chain, effort: Effort) -> None:
    if chain.over_count().any():
        chain.anneal(effort, 0.1, 0.05, chain.search.focus)
        chain.queue_for_carts()


def _replan(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    tasks = problem.tasks
    effort = _effort(options, min(EVENT_ITERATIONS, ITERATIONS_PER_TASK * len(tasks)))
    delay_prices = np.full(len(tasks), SLACK_PRICE if problem.keep_slack else DELAY_PRICE)
    chain = Chain(problem, load_plan(problem, warm, delay_prices), seed)
    new = chain.unplaced()
    first = len(new) == len(tasks)
    if first and options.budget is None:
        effort = effort.part(max(1, len(tasks) / 150))
    _serve_all(chain, effort.part(FLEET_EFFORT if options.budget is None else 0.6), 1.0, retry=first)
    _keep_cart_counts(chain, effort.part(0.2))
    chain.anneal(effort, EVENT_HOT, EVENT_COLD, chain.search.focus if first else _focus(chain, new))
    return read_solution(problem, chain.plan)


def _focus(chain: Chain, new: Ints) -> Ints:
    """The next tasks to be locked, and those just added. The rest of the day has later events to improve it."""
    nodes = chain.plan.nodes[: len(chain.problem.tasks)]
    soonest = np.argsort(nodes["earliest"], kind="stable")
    near = max(TASKS_AHEAD * int(chain.plan.totals["routes"]), 50)
    late = np.flatnonzero(nodes["earliest"] > nodes["due"])
    return np.concatenate([soonest[:near], soonest[: near // 2], new, late])


def _plan_whole_day(problem: Problem, warm: Solution, options: Options, seed: int) -> Solution:
    effort = _effort(options, max(20_000, min(100 * len(problem.tasks), 500_000)))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = CHAINS if options.budget is None else cores
    no_delay_price = np.zeros(len(problem.tasks), np.int64)
    chains = [Chain(problem, load_plan(problem, warm, no_delay_price), seed + (index << 64)) for index in range(count)]

    def share_best() -> None:
        best = min(chains, key=Chain.score).save()
        for chain in chains:
            chain.restore(best)

    def fleet(chain: Chain) -> None:
        _serve_all(chain, effort.part(DAY_FLEET_EFFORT), DAY_PATIENCE, retry=True)
        _keep_cart_counts(chain, effort.part(0.1))

    with ThreadPoolExecutor(min(cores, count)) as threads:
        list(threads.map(fleet, chains))
        share_best()
        rounds = ROUNDS
        steps = np.geomspace(DAY_HOT, DAY_COLD, rounds + 1)
        for done in range(rounds):
            share = 1 / (rounds - done) if options.budget else 1 / rounds
            list(
                threads.map(
                    lambda c: c.anneal(effort.part(share), steps[done], steps[done + 1], c.search.focus), chains
                )
            )
            share_best()
    return read_solution(problem, chains[0].plan)
