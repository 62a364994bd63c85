"""Looking ahead: python -m benchmarks.ahead DATA [--parts steady-flow late general fleets blind blind-fleets]

`benchmarks.data` makes DATA. Each day has the other days of its folder as its history, and the checker gives the
figures of each replay. All parts take about 6 minutes on one core.
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from msgspec.structs import replace

import wardflow
from benchmarks.runs import checked_figures
from benchmarks.study import markdown
from wardflow.simulation.run_day import run
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.inputs import histories
from wardflow.sizing.smallest_fleet import size_day
from wardflow_schemas.options import Options

TUNED_DAYS = 3  # the first of the robot log's week
WEEK = ["13", "14", "15", "16", "17", "18", "19", "13 to 15", "16 to 19", "week"]


def days_of(folder, seed):
    """Each day's file, and its job as a study has it."""
    if not folder.is_dir():
        sys.exit(f"{folder} is missing; make it with `python -m benchmarks.data`")
    site, files = wardflow.load_site(folder / "site.toml"), sorted(folder.glob("day*.csv"))
    days = [tuple(wardflow.load_day(file, site)) for file in files]
    for file, day, history in zip(files, days, histories(days, site), strict=True):
        yield file, DayJob(site=site, requests=day, options=Options(seed=seed), history=history)


def checked(file, result, *, may_be_late=False):
    with tempfile.TemporaryDirectory() as out:
        wardflow.save(result, out)
        figures = checked_figures(file.parent / "site.toml", file, Path(out), may_be_late=may_be_late)
    print(file.parent.name, file.stem, figures, file=sys.stderr, flush=True)
    return figures


def with_sums(values):
    return [*values, sum(values[:TUNED_DAYS]), sum(values[TUNED_DAYS:]), sum(values)]


def late(data, seed, *, looks_ahead=True):
    rows = []
    for agvs in (18, 20):
        found, slowest = [], 0
        for file, job in days_of(data / "public/robot-log", seed):
            history = job.history if looks_ahead else None
            result = run(job.site, job.requests, job.with_agvs(agvs).options, bounds=False, history=history)
            found.append(checked(file, result, may_be_late=True))
            slowest = max(slowest, result.summary.reoptimization_seconds.p95)
        hours = sum(day["empty_travel_seconds"] for day in found) / 3600
        label = f"{agvs} AGVs, {'with' if looks_ahead else 'no'} history"
        rows.append([label, *with_sums([day["late_tasks"] for day in found]), f"{hours:.0f}", f"{slowest:.2f}"])
    return markdown(["late tasks", *WEEK, "empty hours", "worst p95, s"], rows)


def fleets(data, seed, *, looks_ahead=True):
    needs = []
    for file, job in days_of(data / "public/robot-log", seed):
        solved = size_day(job if looks_ahead else replace(job, history=None), bounds=False)[1]
        needs.append(checked(file, job.result(solved))["agvs"])
    return markdown(["AGVs", *WEEK], [[f"study, {'with' if looks_ahead else 'no'} history", *with_sums(needs)]])


def open_fleets(folder, data, seed):
    rows = []
    for file, job in days_of(data / folder, seed):
        result = run(job.site, job.requests, job.options, history=job.history)
        found, summary = checked(file, result), result.summary
        agvs, carts = f"{found['agvs']} ({summary.bounds.agvs})", f"{found['cart_cost']:,.0f}"
        carts += f" ({summary.bounds.cart_cost:,.0f})"
        rest = [len(result.moves), f"{found['empty_travel_seconds']:,}"]
        rows.append(
            [f"`{file.parent.name}/{file.stem}`", agvs, carts, *rest, f"{summary.reoptimization_seconds.p95:.2f}"]
        )
    return markdown(["day", "AGVs (bound)", "cart cost (bound)", "parks", "empty travel, s", "p95, s"], rows)


PARTS = {
    "steady-flow": partial(open_fleets, "cases/steady-flow"),
    "late": late,
    "general": partial(open_fleets, "hospitals/general"),
    "fleets": fleets,
    "blind": partial(late, looks_ahead=False),
    "blind-fleets": partial(fleets, looks_ahead=False),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for part in args.parts:
        print(PARTS[part](args.data, args.seed), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
