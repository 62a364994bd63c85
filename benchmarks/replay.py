"""Replay each day with default settings: python -m benchmarks.replay DATA

Prints the fleet against its bounds, the time for an event and for the day, and peak memory. DATA holds
hospitals/, public/ and check_schedule.py, which must accept every schedule.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.runs import BenchmarkRun, measure_all
from benchmarks.tables import table

DAYS = {
    "small": "hospitals/general/small-*.csv",
    "general": "hospitals/general/day-*.csv",
    "robot-log": "public/robot-log/day-*.csv",
    "tenfold": "hospitals/tenfold/day-*.csv",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--sets", nargs="+", choices=DAYS, default=list(DAYS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    args = parser.parse_args()
    days = [(name, day) for name in args.sets for day in sorted(args.data.glob(DAYS[name]))]
    if not days:
        parser.error(f"{args.data} holds none of these days")
    rows = measure_all(
        [BenchmarkRun(name, day, "replay", seed=args.seed) for name, day in days], args.data, jobs=args.jobs
    )
    print(table(rows))
    return any("error" in row for row in rows)


if __name__ == "__main__":
    sys.exit(main())
