"""Proofs under flat demand: python -m benchmarks.flat [--hourly 30 60 90] [--iterations N] [--more 5]

Plans a seeded, synthetic day for each shape of hospital and each load. Where the fleet is above its bound, the bound
and the search for a smaller fleet each get several times their usual work, to see which of them was short.
"""

import argparse
import math
import tempfile
from pathlib import Path

from benchmarks.data.flat_days import SHAPES, write_flat_day
from benchmarks.tables import markdown
from wardflow.files import read_day, read_site
from wardflow_planner.bounds.dual_search import Proof, strengthen
from wardflow_planner.bounds.jobs import agv_jobs, overlapping
from wardflow_planner.bounds.lower_bounds import allowed_work
from wardflow_planner.effort import Effort
from wardflow_planner.fast.conversion import load_plan
from wardflow_planner.fast.searcher import Searcher
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution
from wardflow_planner.solve import plan_routes
from wardflow_schemas.options import Options

POOL_ITERATIONS_PER_TASK = 32  # as much as `plan` gives one search for all its AGVs


def agv_bound(problem, fleet, times=1):
    jobs, least = agv_jobs(problem)
    at_once, work = overlapping(jobs), times * allowed_work(problem)
    return strengthen(Proof(len(at_once), at_once), jobs, least, work=work, enough=fleet).vehicles


def left_over(problem, plan, times):
    """The tasks for which a longer search finds no room, with one AGV fewer."""
    searcher = Searcher(problem, load_plan(problem, plan, 0), seed=1)
    searcher.drop_agv(Effort(times * POOL_ITERATIONS_PER_TASK * len(problem.tasks)), patience=math.inf)
    return int(searcher.search.status["pooled"])


def measure(day, args):
    site = read_site(day.parent / "site.toml")
    problem = whole_day_problem(site, read_day(day, site))
    options = Options(hindsight=True, iterations=args.iterations)
    plan = plan_routes(problem, Solution.empty(problem), options, 0).solution
    if rules.faults(problem, plan) or rules.score(problem, plan).lateness:
        raise SystemExit(f"the plan of {site.id} breaks a rule or is late")
    agvs = rules.opened_agvs(problem, plan.routes)
    if (bound := agv_bound(problem, agvs)) == agvs:
        return [len(problem.tasks), agvs, bound, "", ""]
    left = left_over(problem, plan, args.more)
    return [len(problem.tasks), agvs, bound, agv_bound(problem, agvs - (left == 0), args.more), left]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hourly", nargs="+", type=int, default=[30, 60, 90], help="requests an hour")
    parser.add_argument("--hours", type=int, default=8)
    parser.add_argument("--seed", type=int, default=2, help="of the days; the bound was tuned on 1")
    parser.add_argument("--iterations", type=int, help="in place of the default search")
    parser.add_argument("--more", type=int, default=3, help="times the usual work, where there is a gap")
    args = parser.parse_args()
    header = ["hospital", "requests an hour", "tasks", "AGVs", "bound", "longer bound", "left over with one fewer"]
    print(markdown(header, []), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for hourly in args.hourly:
            for shape in SHAPES:
                day = write_flat_day(Path(folder), shape, args.seed, hours=args.hours, hourly=hourly)
                print("|", " | ".join(map(str, [shape, hourly, *measure(day, args)])), "|", flush=True)


if __name__ == "__main__":
    main()
