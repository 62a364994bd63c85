"""Three dispatchers in one building: python -m benchmarks.building DATA [--days day-1:16,day-2:14,day-3:19]

DATA holds hospitals/. Each day is given with the fleet that it needs in the ideal building. The table has each
dispatcher's figures with that fleet, and the smallest fleet found with which it starts 98% of the tasks on time.
Every trace is judged by the checker. `--speed` prints what a simulated day costs instead, and then
the days together as one larger day.
"""

import argparse
import resource
import sys
import time
from functools import cache, partial
from pathlib import Path

from msgspec.structs import replace

from benchmarks.peers.in_building import KeptPlan, NearestFreeAgv
from wardflow.checker import Circumstances, check_trace
from wardflow.files import read_day, read_site
from wardflow.simulation.run_day import run
from wardflow_schemas.options import Options
from wardflow_services import cart_optimizer, route_optimizer

AIM = 0.98
MOST_FLEET = 2  # times the ideal one; the search for a fleet gives up there


def wardflow(site, requests, options):
    return run(site, requests, options, bounds=False, simulated=True).trace


def kept_plan(site, requests, options):
    schedule = run(site, requests, options, bounds=False).schedule
    return KeptPlan(site, requests, options.agvs, options.seed, schedule).run()


def nearest_free_agv(site, requests, options):
    return NearestFreeAgv(site, requests, options.agvs, options.seed).run()


DISPATCHERS = {"Wardflow": wardflow, "plan kept in its order": kept_plan, "nearest free AGV": nearest_free_agv}


def judged(dispatcher, site, requests, seed, agvs):
    trace = dispatcher(site, requests, Options(agvs=agvs, seed=seed))
    verdict = check_trace(site, requests, trace.rows, Circumstances(flat=trace.flat))
    if verdict.broken:
        sys.exit(f"a trace breaks a rule: {verdict.broken[0]}")
    print(f"{dispatcher.__name__} with {agvs} AGVs: {verdict.on_time:.2%}", file=sys.stderr)
    return verdict


def fleet_for_aim(verdict_with, ideal):
    """A fleet that meets the aim, where one AGV fewer does not. Above the ideal one it is found by halving."""
    if verdict_with(ideal).on_time >= AIM:
        return next((agvs + 1 for agvs in range(ideal - 1, 0, -1) if verdict_with(agvs).on_time < AIM), 1)
    short, enough = ideal, MOST_FLEET * ideal + 1
    while enough - short > 1:
        middle = (short + enough) // 2
        short, enough = (short, middle) if verdict_with(middle).on_time >= AIM else (middle, enough)
    return enough if enough <= MOST_FLEET * ideal else f"over {short}"


def compare(site, days, seed, names):
    print(f"| day | dispatcher | AGVs | on time | worst, min late | lowest battery | charges | AGVs for {AIM:.0%} |")
    print("|---|---" + "|--:" * 6 + "|")
    for day, ideal, requests in days:
        for name in names:
            verdict_with = cache(partial(judged, DISPATCHERS[name], site, requests, seed))
            own = verdict_with(ideal)
            cells = [day, name, ideal, f"{own.on_time:.2%}", f"{own.worst_late_seconds / 60:.0f}"]
            cells += [f"{own.lowest_battery:.0%}", own.charges, fleet_for_aim(verdict_with, ideal)]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


def together(site, days):
    """The days as one, with their fleets, in a building with as many times the lift cars and chargers."""
    lifts = {name: replace(lift, cars=lift.cars * len(days)) for name, lift in site.lifts.items()}
    chargers = {place: count * len(days) for place, count in site.chargers.items()}
    requests = [replace(request, id=f"{day} {request.id}") for day, _, requests in days for request in requests]
    return replace(site, lifts=lifts, chargers=chargers), sum(agvs for _, agvs, _ in days), requests


def speed(site, days, seed):
    route_optimizer.prepare()
    cart_optimizer.prepare()
    print("| day | AGVs | tasks | CPU, s | ms a task | nearest free AGV, s | peak so far, MB |")
    print("|---" + "|--:" * 6 + "|")
    for chosen in [[day] for day in days] + [days[:count] for count in range(2, len(days) + 1)]:
        building, agvs, requests = together(site, chosen)
        tasks, options = sum(len(request.tasks) for request in requests), Options(agvs=agvs, seed=seed)
        own, peer = (cpu_seconds(each, building, requests, options) for each in (wardflow, nearest_free_agv))
        cells = [" + ".join(day for day, _, _ in chosen), agvs, f"{tasks:,}", f"{own:.1f}", f"{1000 * own / tasks:.1f}"]
        cells += [f"{peer:.1f}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def cpu_seconds(dispatcher, *day):
    began = time.process_time()
    dispatcher(*day)
    return time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--days", default="day-1:16,day-2:14,day-3:19")
    parser.add_argument("--only", choices=DISPATCHERS, action="append")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    folder = arguments.data / "hospitals/general"
    site, given = read_site(folder / "site-floor.toml"), [each.split(":") for each in arguments.days.split(",")]
    days = [(day, int(agvs), read_day(folder / f"{day}.csv", site)) for day, agvs in given]
    if arguments.speed:
        speed(site, days, arguments.seed)
    else:
        compare(site, days, arguments.seed, arguments.only or DISPATCHERS)


if __name__ == "__main__":
    main()
