"""python -m benchmarks.peers pyvrp|ortools|rule SITE DAY --out DIR: write that solver's schedule.csv."""

import argparse
import sys
from pathlib import Path

import numpy as np

from benchmarks.peers import routing, rule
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["pyvrp", "ortools", "rule"])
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
        routes, starts = rule.smallest_fleet(problem, [request.release or 0 for request in requests])
    else:
        solve = routing.with_pyvrp if args.solver == "pyvrp" else routing.with_ortools
        routes = solve(routing.Instance.of(problem), lower_bounds(problem).agvs, args.budget, args.seed)
        if routes is None:
            sys.exit("no feasible routes were found")
        starts = rules.earliest_starts(problem, routes, no_carts)
    # No peer knows of carts, so each gets the fewest that its start times allow.
    solution = hand_on_as_timed(problem, Solution(tuple(map(tuple, routes)), starts, no_carts))
    header = ["request", "task", "agv", "cart", "depart", "start", "end"]
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / "schedule.csv").write_text(
        csv_text(header, schedule_rows(problem, requests, solution)), encoding="utf-8"
    )


if __name__ == "__main__":
    main()
