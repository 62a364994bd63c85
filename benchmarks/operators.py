"""What each operator of the search earns: python -m benchmarks.operators SITE DAY [--iterations N]"""

import argparse
import time
from pathlib import Path

from wardflow.files import read_day, read_site
from wardflow_planner.model import Solution
from wardflow_planner.routing.compiling import compile_kernel
from wardflow_planner.routing.effort import Effort
from wardflow_planner.routing.fast import DAY_HEAT
from wardflow_planner.routing.fleet import fit_fleet
from wardflow_planner.routing.kernel.insertion import INSERTIONS
from wardflow_planner.routing.kernel.removal import REMOVALS
from wardflow_planner.routing.loading import load_plan
from wardflow_planner.routing.phases import Chain
from wardflow_planner.whole_day import whole_day_problem


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("day", type=Path)
    parser.add_argument("--iterations", type=int, default=200_000)
    args = parser.parse_args()
    site = read_site(args.site)
    problem = whole_day_problem(site, read_day(args.day, site))
    compile_kernel()
    chain = Chain(problem, load_plan(problem, Solution.empty(problem), 0), seed=0)
    fit_fleet(chain, Effort(args.iterations // 4, None), patience=1.0)
    started = time.perf_counter()
    chain.anneal(Effort(args.iterations, None), *DAY_HEAT, chain.search.focus)
    print(f"{args.iterations / (time.perf_counter() - started):,.0f} iterations a second\n")
    print("| operator | calls | accepted | improved | new best |\n|---|--:|--:|--:|--:|")
    for name, counts in zip(REMOVALS + INSERTIONS, [*chain.search.removals, *chain.search.insertions], strict=True):
        print(f"| {name} |", *(f"{counts[column]:,} |" for column in ("calls", "accepted", "improved", "best")))


if __name__ == "__main__":
    main()
