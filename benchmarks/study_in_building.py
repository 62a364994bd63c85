"""A study by simulation, timed: python -m benchmarks.study_in_building DATA [--days 10] [--keep DIR]

`benchmarks.data` makes DATA. The checker must accept each day's trace and agree on its share on time.
It takes up to 20 minutes on two cores.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.study import markdown, rows_of, study
from wardflow.checker import Circumstances, check_trace
from wardflow.files import read_day, read_site
from wardflow.files.summary import read_summary_part
from wardflow.files.trace import TRACE_FILE, read_trace


def checked_share(site, day):
    requests, given = read_day(day / "day.csv", site), read_summary_part(day / "summary.json", Circumstances)
    verdict = check_trace(site, requests, read_trace(day / TRACE_FILE, site, requests), given)
    if verdict.broken:
        sys.exit(f"{day.name} is rejected by the checker: {verdict.broken[0]}")
    if abs(given.on_time - verdict.on_time) > 1e-4:
        sys.exit(f"{day.name}: the summary and the checker differ")
    return verdict.on_time


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--days", type=int, default=10)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder in which to keep the study")
    args = parser.parse_args()
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists, and a study that resumes cannot be timed")
    general = args.data / "hospitals/general"
    site = general / "site-floor.toml"
    with tempfile.TemporaryDirectory() as scratch:
        study(general / "site.toml", general / "small-25.csv", "--iterations", 10, "--out", Path(scratch) / "compile")
        out = args.keep or Path(scratch) / "study"
        answer, seconds = study(site, "--catalogue", general / "catalogue.csv", "--days", args.days, "--out", out)
        shares = [checked_share(read_site(site), day) for day in sorted((out / "days").iterdir())]
        runs = [json.loads(step.read_bytes())["solution"] is None for step in out.glob(".resume/simulate-*")]
        print(f"{answer} {args.days} days took {seconds / 60:.1f} min.")
        print(f"It made {len(runs)} simulations, and stopped {sum(runs)} of them early.")
        print(f"With that fleet the days have {min(shares):.1%} to {max(shares):.1%} of their tasks on time.")
        for table in (out / "tables/steps.csv", out / "tables/upgrades.csv"):
            if table.exists():
                rows = rows_of(table)
                print(f"\n{markdown(list(rows[0]), [row.values() for row in rows])}")


if __name__ == "__main__":
    main()
