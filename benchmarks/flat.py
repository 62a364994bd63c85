"""Proofs under flat demand: python -m benchmarks.flat [--hourly 30 60 90] [--parts days small-days]

Plans a seeded, synthetic day for each shape of hospital and each load. Where the fleet is above its bound, the bound
gets several times its usual work, and the search says how many tasks find no room with one AGV fewer. Small days with
such a gap go to the exact model, which can prove which side was short.
"""

import argparse
import math
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

from benchmarks.data.flat_days import SHAPES, write_flat_day
from benchmarks.tables import markdown
from wardflow.files import read_day, read_site
from wardflow_planner.bounds.lower_bounds import agv_bound
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan
from wardflow_planner.fast.parameters import MOST_REMOVED
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options

POOL_ITERATIONS_PER_TASK = 200
SMALL_HOURLY, SMALL_SEEDS = (8, 12, 16, 20), 10


def planned(shape, seed, hours, hourly, iterations):
    with tempfile.TemporaryDirectory() as folder:
        day = write_flat_day(Path(folder), shape, seed, hours=hours, hourly=hourly)
        site = read_site(day.parent / "site.toml")
        problem = whole_day_problem(site, read_day(day, site))
    plan = plan_routes(problem, Solution.empty(problem), Options(hindsight=True, iterations=iterations), 0).solution
    if rules.faults(problem, plan) or rules.score(problem, plan).lateness:
        raise SystemExit(f"the plan of {site.id} breaks a rule or is late")
    return problem, plan, rules.opened_agvs(problem, plan.routes)


def left_over(problem, plan):
    """The tasks for which one more search finds no room, with one AGV fewer."""
    searcher = Searcher(problem, load_plan(problem, plan, 0), seed=1)
    searcher.drop_agv(Effort(POOL_ITERATIONS_PER_TASK * len(problem.tasks)), math.inf, MOST_REMOVED)
    return int(searcher.search.status["pooled"])


def days(args):
    rows = []
    for hourly, shape in product(args.hourly, SHAPES):
        problem, plan, agvs = planned(shape, args.seed, args.hours, hourly, args.iterations)
        bound = agv_bound(problem, agvs)
        gap = [agv_bound(problem, agvs, times=args.more), left_over(problem, plan)] if bound < agvs else ["", ""]
        rows.append([shape, hourly, len(problem.tasks), agvs, bound, *gap])
    header = ["hospital", "requests an hour", "tasks", "AGVs", "bound", "longer bound", "left over with one fewer"]
    return markdown(header, rows)


def small_days(args):
    verdicts = Counter()
    for hourly, shape, seed in product(SMALL_HOURLY, SHAPES, range(args.seed, args.seed + SMALL_SEEDS)):
        problem, plan, agvs = planned(shape, seed, 1, hourly, 3000)
        if agv_bound(problem, agvs) == agvs:
            verdicts["at the bound"] += 1
            continue
        exact = plan_routes(problem, plan, Options(hindsight=True, method="exact", budget=args.exact_seconds), 0)
        if rules.opened_agvs(problem, exact.solution.routes) < agvs:
            verdicts["the search was short"] += 1
        else:
            verdicts["the bound was short" if exact.gap == 0 else "undecided"] += 1
    return markdown(["days of one hour", ""], verdicts.items())


PARTS = {"days": days, "small-days": small_days}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--hourly", nargs="+", type=int, default=[30, 60, 90], help="requests an hour")
    parser.add_argument("--hours", type=int, default=8)
    parser.add_argument("--seed", type=int, default=2, help="of the days; the bound and the search were tuned on 1")
    parser.add_argument("--iterations", type=int, help="in place of the default search")
    parser.add_argument("--more", type=int, default=3, help="times the bound's usual work, where there is a gap")
    parser.add_argument("--exact-seconds", type=float, default=20)
    args = parser.parse_args()
    for part in args.parts:
        print(PARTS[part](args), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
