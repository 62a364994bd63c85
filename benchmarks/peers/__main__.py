"""python -m benchmarks.peers SOLVER SITE DAY --out DIR: write that solver's schedule.csv and progress.json."""

import argparse
import json
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.peers import routing, rule
from benchmarks.peers.carts import save_carts
from wardflow.files import csv_text, read_day, read_site
from wardflow_planner.bounds.lower_bounds import lower_bounds
from wardflow_planner.problem import rules
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.handovers import hand_on_as_timed
from wardflow_planner.problem.model import NONE, Solution
from wardflow_schemas.clock import clock


def schedule_rows(problem, requests, solution):
    departs, starts = solution.starts - rules.empty_legs(problem, solution.routes), solution.starts
    agv_of = {task: agv for agv, route in enumerate(solution.routes) for task in route}
    rows = []
    for index, request in enumerate(requests):
        cart = index
        while solution.cart_sources[cart] != NONE:
            cart = solution.cart_sources[cart]
        for task, given in enumerate(request.tasks, problem.first_tasks[index]):
            times = departs[task], starts[task], starts[task] + problem.tasks["duration"][task]
            rows.append(
                [request.id, given.number, f"agv-{agv_of[task]}", f"cart-{cart}", *(clock(int(t)) for t in times)]
            )
    return rows


def _route(problem, args):
    instance = routing.Instance.of(problem)
    if args.solver == "routes-only":
        return routing.with_wardflow(problem, instance, args.budget, args.seed)
    solve = routing.with_pyvrp if args.solver == "pyvrp" else routing.with_ortools
    return solve(instance, lower_bounds(problem).agvs, args.budget, args.seed)


def _with_cart_mip(problem, solution):
    """In a process of its own, since OR-Tools has loaded another HiGHS into this one."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(save_carts, problem, solution).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["pyvrp", "ortools", "rule", "routes-only"])
    parser.add_argument("site", type=Path)
    parser.add_argument("day", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--budget", type=float, default=60)
    args = parser.parse_args()
    site = read_site(args.site)
    requests = read_day(args.day, site)
    problem = whole_day_problem(site, requests)
    no_carts = np.full(len(requests), NONE)
    if args.solver == "rule":
        (routes, starts), progress = rule.smallest_fleet(problem, [r.release or 0 for r in requests]), []
    else:
        routes, progress = _route(problem, args)
        if routes is None:
            sys.exit("no feasible routes were found")
        starts = rules.earliest_starts(problem, routes, no_carts)
    # No peer knows of carts, so each gets the fewest that its start times allow.
    solution = hand_on_as_timed(problem, Solution(tuple(map(tuple, routes)), starts, no_carts))
    if args.solver != "rule":  # which has dispatched each task by the time that its start is known
        solution = _with_cart_mip(problem, solution)
    header = ["request", "task", "agv", "cart", "depart", "start", "end"]
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / "progress.json").write_text(json.dumps(routing.by_mark(progress, args.budget)))
    (args.out / "schedule.csv").write_text(
        csv_text(header, schedule_rows(problem, requests, solution)), encoding="utf-8"
    )


if __name__ == "__main__":
    main()
