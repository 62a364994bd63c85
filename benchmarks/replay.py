"""Replay each day with default settings: python -m benchmarks.replay DATA

Prints the fleet against its bounds, the time for an event and for the day, and peak memory. `benchmarks.data` makes
DATA. With --beside, an earlier release replays each day right before this one does.
"""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.runs import BenchmarkRun, measure_all
from benchmarks.tables import markdown, table

DAYS = {
    "small": "hospitals/general/small-*.csv",
    "general": "hospitals/general/day-*.csv",
    "robot-log": "public/robot-log/day-*.csv",
    "tenfold": "hospitals/tenfold/day-*.csv",
}


def against_earlier(rows):
    """Each run is held against the earlier release's with its seed, which came right before it."""
    ratios = defaultdict(lambda: ([], []))
    for earlier, ours in zip(rows[::2], rows[1::2], strict=True):
        for values, name in zip(ratios[ours["day"]], ("event_p95", "empty_travel_seconds"), strict=True):
            values.append(ours[name] / earlier[name])
    lines = [
        (day, f"{median(times):.2f}", f"{max(times):.2f}", f"{median(travel) - 1:+.1%}", f"{max(travel) - 1:+.1%}")
        for day, (times, travel) in ratios.items()
    ]
    return markdown(["day", "p95 over the earlier, median", "worst", "empty travel, median", "worst"], lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--sets", nargs="+", choices=DAYS, default=["general", "tenfold"])
    parser.add_argument("--beside", type=Path, metavar="PYTHON", help="the Python in which that release is installed")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--no-bounds", dest="flags", action="store_const", const=("--no-bounds",), default=())
    args = parser.parse_args()
    days = [(name, day) for name in args.sets for day in sorted(args.data.glob(DAYS[name]))]
    if not days:
        parser.error(f"{args.data} holds none of these days")
    releases = [args.beside.absolute(), None] if args.beside else [None]
    runs = [
        BenchmarkRun(name, day, "replay", args.flags, seed, release=each)
        for name, day in days
        for seed in args.seeds
        for each in releases
    ]
    rows = measure_all(runs, args.data, jobs=args.jobs)
    print(table(rows))
    failed = any("error" in row for row in rows)
    if args.beside and not failed:
        print(f"\n{against_earlier(rows)}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
