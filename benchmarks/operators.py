"""What each operator of the search earns: python -m benchmarks.operators SITE DAY [--iterations N]"""

import argparse
import time
from pathlib import Path

from wardflow.files import read_day, read_site
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan
from wardflow_planner.fast.fleet_reduction import fit_fleet
from wardflow_planner.fast.kernel.operators.insertion import INSERTIONS
from wardflow_planner.fast.kernel.operators.removal import REMOVALS
from wardflow_planner.fast.parameters import DAY_TEMPERATURES
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.fast.warm_up import compile_kernel
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("day", type=Path)
    parser.add_argument("--iterations", type=int, default=200_000)
    args = parser.parse_args()
    site = read_site(args.site)
    problem = whole_day_problem(site, read_day(args.day, site))
    compile_kernel()
    searcher = Searcher(problem, load_plan(problem, Solution.empty(problem), 0), seed=0)
    fit_fleet(searcher, Effort(args.iterations // 4), patience=1.0)
    started = time.perf_counter()
    searcher.anneal(Effort(args.iterations), *DAY_TEMPERATURES, searcher.search.focus)
    print(f"{args.iterations / (time.perf_counter() - started):,.0f} iterations a second\n")
    print("| operator | calls | accepted | improved | new best |\n|---|--:|--:|--:|--:|")
    for name, counts in zip(
        REMOVALS + INSERTIONS, [*searcher.search.removals, *searcher.search.insertions], strict=True
    ):
        print(f"| {name} |", *(f"{counts[column]:,} |" for column in ("calls", "accepted", "improved", "best")))


if __name__ == "__main__":
    main()
