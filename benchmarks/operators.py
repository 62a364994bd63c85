"""What the search loses without each operator: python -m benchmarks.operators DAY... [--seconds S] [--seeds N]

Each day, whose site is the site.toml beside it, gets one first plan for each seed. That is annealed with every
operator, and again without each, for the same seconds of CPU. Run it through on_cpu_clock.py.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import fmean, stdev

from benchmarks.tables import markdown
from wardflow.files import read_day, read_site
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan, read_solution
from wardflow_planner.fast.fleet_reduction import fit_fleet
from wardflow_planner.fast.kernel.operators.insertion import INSERTIONS
from wardflow_planner.fast.kernel.operators.removal import REMOVALS
from wardflow_planner.fast.parameters import DAY_PATIENCE, DAY_TEMPERATURES
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution

EXCHANGE = "string exchange"
FLEET_ITERATIONS = 5000


def travel_without(names, problem, first_plan, seed, seconds):
    searcher = Searcher(problem, load_plan(problem, first_plan, 0), seed)
    search = searcher.search
    search.removals["weight"] *= [name not in names for name in REMOVALS]
    search.insertions["weight"] *= [name not in names for name in INSERTIONS]
    search.status["exchanges"] *= EXCHANGE not in names
    searcher.anneal(Effort(seconds=seconds), *DAY_TEMPERATURES, search.focus)
    return int(searcher.plan.totals["empty"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--without", action="append", metavar="NAME+NAME", help="in place of each operator in turn")
    args = parser.parse_args()
    compile_kernel()
    changes = defaultdict(list)
    for day in args.days:
        site = read_site(day.parent / "site.toml")
        problem = whole_day_problem(site, read_day(day, site))
        for seed in range(args.seeds):
            searcher = Searcher(problem, load_plan(problem, Solution.empty(problem), 0), seed)
            fit_fleet(searcher, Effort(FLEET_ITERATIONS), DAY_PATIENCE)
            run = problem, read_solution(problem, searcher.plan), seed, args.seconds
            with_all = fmean(travel_without((), *run) for _ in range(2))  # every row is held against this
            for names in args.without or (EXCHANGE, *REMOVALS, *INSERTIONS):
                changes[names].append(travel_without(names.split("+"), *run) / with_all - 1)
    rows = [
        (name, f"{fmean(each):+.2%}", f"{stdev(each) / len(each) ** 0.5:.2%}" if each[1:] else "")
        for name, each in changes.items()
    ]
    print(markdown(["without", "empty travel", "standard error"], rows))


if __name__ == "__main__":
    main()
