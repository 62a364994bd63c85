"""What the search loses without each operator: python -m benchmarks.operators DAY... [--seconds S] [--seeds N]

Each day, whose site is the site.toml beside it, gets one first plan for each seed. With every operator, and again
without each, the search anneals that plan for the same seconds of CPU, reaches its fleet from nothing, and anneals a
late plan for four fifths of that fleet. Run it through on_cpu_clock.py.
"""

import argparse
import math
import random
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, stdev

from benchmarks.tables import markdown
from wardflow.files import read_day, read_site
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.fleet_reduction import fit_fleet
from wardflow_planner.fast.kernel.operators.removal import REMOVALS
from wardflow_planner.fast.parameters import DAY_PATIENCE, DAY_TEMPERATURES
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution

EXCHANGE = "string exchange"
FLEET_ITERATIONS = 30_000
MOST_FLEET_SECONDS = 2
SHORT_FLEET = 0.8


def searcher_without(names, problem, plan, seed):
    searcher = Searcher(problem, load_plan(problem, plan, 0), seed)
    search = searcher.search
    search.removals["weight"] *= [name not in names for name in REMOVALS]
    for tries in ("exchanges", "pool_exchanges"):
        search.status[tries] *= EXCHANGE not in names
    return searcher


def first_plan(problem, seed):
    searcher = searcher_without((), problem, Solution.empty(problem), seed)
    fit_fleet(searcher, Effort(FLEET_ITERATIONS), DAY_PATIENCE)
    return read_solution(problem, searcher.plan)


def annealed(total, problem, plan, seconds, names, seed):
    searcher = searcher_without(names, problem, plan, seed)
    searcher.anneal(Effort(seconds=seconds), *DAY_TEMPERATURES, searcher.search.focus)
    return int(searcher.plan.totals[total]) + 1  # so that 0 has a logarithm


def seconds_to_fleet(problem, fleet, names, seed):
    began, effort = time.perf_counter(), Effort(seconds=MOST_FLEET_SECONDS)
    searcher = searcher_without(names, problem, Solution.empty(problem), seed)
    searcher.place_unplaced(late=False, may_open=searcher.most_opened)
    while searcher.opened > fleet and searcher.drop_agv(effort, math.inf):
        pass
    return time.perf_counter() - began


def measures(problem, seed, seconds):
    """For each column, what measures it, given the operators to leave out and a seed."""
    plan = first_plan(problem, seed)
    fleet = rules.opened_agvs(problem, plan.routes)
    short = replace(problem, spare_agvs=max(int(SHORT_FLEET * fleet), 1))
    return {
        "empty travel": partial(annealed, "empty", problem, plan, seconds),
        "time to the fleet": partial(seconds_to_fleet, problem, fleet),
        "lateness": partial(annealed, "lateness", short, first_plan(short, seed), seconds),
    }


def with_error(logarithms):
    change, error = math.expm1(fmean(logarithms)), stdev(logarithms) / len(logarithms) ** 0.5
    return f"{change:+.1%} ± {error:.1%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=0.2)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--without", action="append", metavar="NAME+NAME", help="in place of each operator in turn")
    args = parser.parse_args()
    if args.seeds < 2:
        parser.error("a standard error needs two seeds or more")
    compile_kernel()
    variants = ["", *(args.without or (EXCHANGE, *REMOVALS))]
    changes = {names: defaultdict(list) for names in variants[1:]}
    for day in args.days:
        site = read_site(day.parent / "site.toml")
        problem = whole_day_problem(site, read_day(day, site))
        for seed in range(args.seeds):
            turns = random.Random(seed).sample(variants, len(variants))  # the first finds the processor's caches cold
            columns = measures(problem, args.seeds + seed, args.seconds)
            for column, measure in columns.items():
                found = {names: measure(names.split("+"), seed) for names in turns}
                for names, row in changes.items():
                    row[column].append(math.log(found[names] / found[""]))
    print(markdown(["without", *columns], [(names, *map(with_error, row.values())) for names, row in changes.items()]))


if __name__ == "__main__":
    main()
