"""How closely a short budget is kept, timed from outside: python -m benchmarks.budget SITE DAY [--requests N]"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from wardflow.files import read_day, read_site
from wardflow_planner.carts import optimize_carts
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import NONE, Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day


def slowest(work, repeats=5):
    work()  # loads the libraries and the kernel
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return max(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("day", type=Path)
    parser.add_argument("--requests", type=int, default=1000, help="the day's first so many")
    args = parser.parse_args()
    site = read_site(args.site)
    requests, options = read_day(args.day, site)[: args.requests], Options(hindsight=True, budget=1)
    problem = whole_day_problem(site, requests)
    routes = plan_routes(problem, Solution.empty(problem), options, 0).solution
    unlinked = Solution(routes.routes, routes.starts, np.full(len(requests), NONE))

    def link_carts():
        if faults := rules.faults(problem, optimize_carts(problem, unlinked, seconds=0.1).solution):
            sys.exit(faults[0])

    print(f"| {len(requests):,} requests | budget | slowest of five |\n|---|--:|--:|")
    print(f"| a whole plan, through the services | 1 s | {slowest(lambda: run_day(site, requests, options)):.2f} s |")
    print(f"| the cart MIP, from no links | 0.1 s | {slowest(link_carts):.2f} s |")


if __name__ == "__main__":
    main()
