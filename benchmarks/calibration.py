"""A real hospital as a building: python -m benchmarks.calibration DATA [--fleets 22,23] [--no-history]

DATA holds public/robot-log/. The site is calibrated on the first three days alone. The first table has the loaded trips
of the other four, observed and simulated with 29 AGVs. The second has the whole week's service with each fleet tried,
in search of the smallest that loads as many orders within 30 minutes as the hospital did. `--fleets` replaces that
search. For that table the dispatcher has the first three days as its history, less the day itself, as it would have on
the floor. It takes about ten minutes on one core.
"""

import argparse
import csv
import datetime as dt
import sys
import tempfile
from bisect import bisect_left
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from wardflow.files import read_day, read_site
from wardflow.simulation.run_day import run
from wardflow.workflows.calibration import conduct_calibration
from wardflow_schemas.history import past_day, within_limits
from wardflow_schemas.options import Options

FITTED_DAYS = 3
USUAL_FLEET = 29  # the median of the days' robots
PROMISE_SECONDS = 1800  # from an order to the end of its pickup
FLEETS = range(14, 33)


def between(row, start, end):
    return (dt.datetime.fromisoformat(row[end]) - dt.datetime.fromisoformat(row[start])).total_seconds()


def calibrated(folder, rows, seed):
    with tempfile.TemporaryDirectory() as scratch:
        log, out = Path(scratch) / "observed.csv", Path(scratch) / "fitted"
        with log.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, ["from", "to", "loaded", "delivered"], extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        conduct_calibration(folder / "site-floor.toml", log, out, mapping=None, seed=seed)
        return read_site(out / "site.toml")


def simulated(site, day_file, agvs, seed, past_files=()):
    """Each order's seconds until it is loaded, each loaded trip's seconds, and the day's summary.

    A window is for the start of a pickup and the promise for its end, so each window closes a usual pickup sooner.
    """
    requests, *past = (
        [replace(each, tasks=(each.tasks[0].later_by(-site.agv.pickup_seconds),)) for each in read_day(file, site)]
        for file in (day_file, *past_files)
    )
    history = within_limits([past_day(each, site) for each in past]) or None
    result = run(site, requests, Options(agvs=agvs, seed=seed), bounds=False, simulated=True, history=history)
    if result.summary.broken_rules:
        sys.exit(f"a trace breaks a rule: {result.summary.broken_rules[0]}")
    loaded, delivered = (
        {row.request: row.end for row in result.trace.rows if row.activity == activity and row.request}
        for activity in ("pickup", "dropoff")
    )
    waits = [loaded.get(request.id, np.inf) - request.tasks[0].earliest for request in requests]
    print(f"{day_file.stem} with {agvs} AGVs: {share_kept(waits):.1%}", file=sys.stderr)
    return waits, [end - loaded[request] for request, end in delivered.items()], result.summary


def share_kept(waits):
    return np.mean(np.array(waits) <= PROMISE_SECONDS)


def line(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def compare_trips(observed, trips):
    print("| loaded trips of the later days | trips | median, s | 90th percentile, s |\n|---|--:|--:|--:|")
    real, ours = np.percentile(observed, [50, 90]), np.percentile(trips, [50, 90])
    line("observed", f"{len(observed):,}", *(f"{each:,.0f}" for each in real))
    cells = (f"{each:,.0f} ({each / known - 1:+.1%})" for each, known in zip(ours, real, strict=True))
    line(f"simulated, {USUAL_FLEET} AGVs", f"{len(trips):,}", *cells)


def service_line(name, days, *more):
    waits = np.concatenate(days)
    minutes = (f"{seconds / 60:.0f}" for seconds in np.percentile(waits, [50, 90], method="higher"))
    line(name, f"{share_kept(waits):.1%}", f"{min(map(share_kept, days)):.1%}", *minutes, *more)
    return share_kept(waits)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--fleets")
    parser.add_argument("--no-history", dest="history", action="store_false")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folder, seed = arguments.data / "public/robot-log", arguments.seed
    with (folder / "observed.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    dates = sorted({row["ordered"][:10] for row in rows})
    logged = [[row for row in rows if row["ordered"].startswith(date)] for date in dates]
    site = calibrated(folder, [row for row in rows if row["delivered"] < dates[FITTED_DAYS]], seed)
    rides = sorted({lift.ride_seconds for lift in site.lifts.values()})
    print(f"Fitted: {site.agv.speed} m/s, drop-off {site.agv.dropoff_seconds} s, rides {rides} s, {site.variation}\n")

    def day(date, agvs, history):
        past = [folder / f"day-{other}.csv" for other in dates[:FITTED_DAYS] if history and other != date]
        return simulated(site, folder / f"day-{date}.csv", agvs, seed, past)

    observed = [between(row, "loaded", "delivered") for each in logged[FITTED_DAYS:] for row in each]
    compare_trips(observed, [trip for date in dates[FITTED_DAYS:] for trip in day(date, USUAL_FLEET, False)[1]])

    print("\n| fleet | loaded within 30 min | worst day | median, min | 90th percentile, min | lowest battery |")
    print("|---" + "|--:" * 5 + "|")
    robots = [len({row["agv"] for row in each}) for each in logged]
    waited = [[between(row, "ordered", "loaded") for row in each] for each in logged]
    theirs = service_line(f"the hospital, {min(robots)} to {max(robots)} robots", waited, "")

    def matches(agvs):
        waits, _, summaries = zip(*(day(date, agvs, arguments.history) for date in dates), strict=True)
        return service_line(agvs, waits, f"{min(each.lowest_battery for each in summaries):.0%}") >= theirs

    if arguments.fleets:
        for agvs in arguments.fleets.split(","):
            matches(int(agvs))
    elif (at := bisect_left(FLEETS, True, key=matches)) < len(FLEETS):
        print(f"\n{FLEETS[at]} AGVs match the hospital's service.")
    else:
        print(f"\nNo fleet of up to {FLEETS[-1]} AGVs matches the hospital's service.")


if __name__ == "__main__":
    main()
