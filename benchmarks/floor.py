"""A disturbed day, with and without re-optimisation: python -m benchmarks.floor DATA [--day day-1] [--seeds 3]

DATA holds hospitals/. The fleet is the one that the undisturbed replay needs, and then one more. Without
re-optimisation, the undisturbed replay's routes and cart links are kept, and tasks only move later.
"""

import argparse
import math
import sys
from pathlib import Path

from msgspec.structs import replace

from wardflow.files import read_day, read_site
from wardflow.simulation.random_incidents import draw_incidents
from wardflow.simulation.run_day import run
from wardflow_schemas.options import Options


def without_reoptimisation(site, requests, schedule, incidents):
    """The schedule's rows under the incidents. As in a replay, a breakdown strikes the AGV dispatched last."""
    delays = {(each.request, each.task): each.seconds for each in incidents if each.kind == "delay"}
    outages = []
    for breakdown in sorted((each for each in incidents if each.kind == "agv-out"), key=lambda each: each.time):
        out = {agv for agv, _, back in outages if back > breakdown.time}
        rows = _shifted(site, requests, schedule, delays, outages)
        if left := [(row.depart, row.agv) for row in rows if row.depart < breakdown.time and row.agv not in out]:
            outages.append((max(left)[1], breakdown.time, breakdown.time + breakdown.seconds))
    return _shifted(site, requests, schedule, delays, outages)


def _shifted(site, requests, schedule, delays, outages):
    """A schedule lists each task after those that it waits on, so one pass is enough."""
    index = {place: number for number, place in enumerate(site.places)}
    tasks = {(request.id, task.number): task for request in requests for task in request.tasks}
    agvs, carts, rows, coming = {}, {}, [], list(outages)
    for row in schedule:
        task = tasks[row.request, row.task]
        legs = {place: site.travel_seconds[number][index[task.origin]] for place, number in index.items()}
        place, free = agvs.get(row.agv, (site.depot, 0))
        cart_place, cart_free = carts.get(row.cart, (task.origin, 0))
        start = max(row.start, free + legs[place], cart_free + legs[cart_place])
        duration = row.end - row.start + delays.get((row.request, row.task), 0)
        for outage in [outage for outage in coming if outage[0] == row.agv]:
            if start + duration > outage[1]:  # the task is begun again, from the depot, after the repair
                coming.remove(outage)
                place, start = site.depot, max(start, outage[2] + legs[site.depot])
        rows.append(replace(row, depart=start - legs[place], start=start, end=start + duration))
        agvs[row.agv] = carts[row.cart] = task.destination, start + duration
    return rows


def punctuality(requests, rows):
    latest = {(request.id, task.number): task.latest for request in requests for task in request.tasks}
    late = [max(row.start - latest[row.request, row.task], 0) for row in rows]
    return f"{late.count(0) / len(late):.1%}", f"{math.ceil(sum(late) / 60):,}"


def checked(result):
    if result.summary.broken_rules:
        sys.exit(f"a schedule breaks a rule: {result.summary.broken_rules[0]}")
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--day", default="day-1")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--iterations", type=int)
    arguments = parser.parse_args()
    site = read_site(arguments.data / "hospitals/general/site.toml")
    requests = read_day(arguments.data / f"hospitals/general/{arguments.day}.csv", site)
    options = Options(iterations=arguments.iterations)
    calm = checked(run(site, requests, options, bounds=False))
    if without_reoptimisation(site, requests, calm.schedule, ()) != list(calm.schedule):
        sys.exit("with no incident, the kept plan must be the undisturbed schedule")

    print("| seed | plan | AGVs | carts | tasks on time | late minutes | repairs p95, s | AGV changes |")
    print("|---" * 8 + "|")
    for seed in range(arguments.seeds):
        incidents = draw_incidents(requests, seed=seed, delayed_share=0.1, breakdowns=2)
        kept = without_reoptimisation(site, requests, calm.schedule, incidents)
        rows = [("kept as it was", calm.summary.agvs, calm.summary.carts, *punctuality(requests, kept), "", 0)]
        for agvs in (calm.summary.agvs, calm.summary.agvs + 1):
            result = checked(run(site, requests, replace(options, agvs=agvs), bounds=False, incidents=incidents))
            summary, figures = result.summary, punctuality(requests, result.schedule)
            rows.append(
                ("re-optimised", agvs, summary.carts, *figures, summary.repair_seconds.p95, summary.agv_changes)
            )
        for row in rows:
            print(f"| {seed} | {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
