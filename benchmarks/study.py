"""The fleet study: python -m benchmarks.study DATA [--parts forty-days robot-log sensitivity]

`benchmarks.data` makes DATA. The checker must accept each day's schedule. Every study starts
from an empty folder, so nothing is resumed from an earlier run.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import fmean

from benchmarks.runs import WARDFLOW, BenchmarkRun, checked_figures, measure
from benchmarks.tables import markdown

# Varied one at a time, beside the AGVs and carts of Aziez, Côté and Coelho (their Tables 6 to 8, summed over 40 days).
PAPER_AGVS, PAPER_CARTS = 1186, 12719  # as given
SENSITIVITY = {
    "fixed-window": {"3": (1265, 12706), "10": (754, 12716)},
    "flexible-window": {"15": (1194, 13019), "45": (1182, 11830)},
    "speed": {"1.2": (1263, 12728), "2.1": (1063, 12684)},
    "lead": {"60": None},  # "minor savings", with no table
    "one-agv": {"yes": (1200, 12675)},
}


def study(*args):
    """Runs the command, and gives its first line and its wall time."""
    started = time.perf_counter()
    done = subprocess.run([*WARDFLOW, "study", *map(str, args)], stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.splitlines()[0], time.perf_counter() - started


def rows_of(file):
    with file.open(encoding="utf-8", newline="") as text:
        return list(csv.DictReader(text))


def checked_summary(site, day, folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    figures = checked_figures(site, day, folder)
    if any(summary[name] != figures[name] for name in ("agvs", "carts", "cart_cost")):
        sys.exit(f"{folder.name}: the summary and the checker differ")
    return summary


def forty_days(data, out, days, flags):
    site, catalogue = data / "hospitals/general/site.toml", data / "hospitals/general/catalogue.csv"
    answer, seconds = study(site, "--catalogue", catalogue, "--days", days or 40, "--out", out, *flags)
    summaries = [checked_summary(site, day / "day.csv", day) for day in sorted((out / "days").iterdir())]
    coverage = [row for row in rows_of(out / "tables/coverage.csv") if row["item"] != "carts"]
    counted = rows_of(out / "study.csv")
    for row in coverage:
        kind = row["item"].removeprefix("carts: ")
        needs = [int(day[row["item"]]) for day in counted]
        alone = [day["agvs"] if row["item"] == "agvs" else day["carts_by_type"].get(kind, 0) for day in summaries]
        # A day may count for more than its own schedule uses, but only with a reason.
        explained = all(
            need == used or (need > used and day["more_for"])
            for need, used, day in zip(needs, alone, counted, strict=True)
        )
        if not explained or int(row["days_served"]) != sum(need <= int(row["count"]) for need in needs):
            sys.exit(f"the coverage table and the summaries differ on {row['count']} {row['item']}")
    gaps = Counter(day["agvs"] - day["bounds"]["agvs"] for day in summaries)
    advice = Counter(row["day"] for row in rows_of(file)) if (file := out / "tables/advice.csv").exists() else {}
    served = (f"{row['count']}: {row['days_served_percent']}%" for row in coverage if row["item"] == "agvs")
    return markdown(
        [f"{len(summaries)} sampled days", ""],
        [
            ("wall time, advice included", f"{seconds / 60:.1f} min"),
            ("answer", answer),
            ("days by AGVs above the bound", ", ".join(f"+{gap}: {gaps[gap]}" for gap in sorted(gaps))),
            ("days at the bound on cart cost", sum(day["proven_minimal"]["cart_cost"] for day in summaries)),
            ("days served, by AGVs", ", ".join(served)),
            (
                "requests to widen to save an AGV",
                ", ".join(f"{day}: {count}" for day, count in advice.items()) or "none",
            ),
        ],
    )


def robot_log(data, out, days, flags):
    site, files = data / "public/robot-log/site.toml", sorted(data.glob("public/robot-log/day-*.csv"))[:days]
    _, seconds = study(site, *files, "--out", out, *flags)
    rows = []
    for file, row in zip(files, rows_of(out / "study.csv"), strict=True):
        folder = out / "days" / file.stem
        summary = checked_summary(site, file, folder)
        given = ["--agvs", str(summary["given_agvs"])] if summary["given_agvs"] else []
        replay = [*WARDFLOW, "replay", site, file, "--out", out / "again", "--no-bounds", *given, *flags]
        past = [other for other in files if other != file and summary.get("history_days")]
        replay += [word for other in past for word in ("--history", other)]
        subprocess.run(replay, stdout=subprocess.DEVNULL, check=True)
        if (out / "again/schedule.csv").read_bytes() != (folder / "schedule.csv").read_bytes():
            sys.exit(f"{file.stem}: the study's schedule is not the replay's")
        rule = measure(BenchmarkRun("robot-log", file, "rule"))
        if "error" in rule:
            sys.exit(f"{file.stem}: the rule failed: {rule['error']}")
        ours = [int(row[name]) for name in ("bound_agvs", "hindsight_agvs", "agvs_alone", "opened_agvs")]
        rows.append([file.stem, *ours, rule["agvs"]])
    total = ["AGV-days", *(sum(column) for column in list(zip(*rows, strict=True))[1:])]
    header = ["day", "bound", "hindsight", "study", "plain replay", "soonest-AGV rule"]
    return f"{markdown(header, [*rows, total])}\n\nThe study took {seconds / 60:.1f} min."


def sensitivity(data, out, days, flags):
    """A brief search keeps this short; the bounds beside it show whether that cost anything."""
    folder = data / "hospitals/general"
    common = [folder / "site.toml", "--catalogue", folder / "catalogue.csv", "--days", days or 3, "--out", out]
    common += flags or ["--iterations", "300"]
    scenarios, seconds = {}, 0
    for name, values in SENSITIVITY.items():
        seconds += study(*common, "--vary", f"{name}={','.join(values)}")[1]  # the days as given are resumed
        found = rows_of(out / "study.csv")
        scenarios.setdefault("as given", ([row for row in found if not row[name]], None))
        for value, paper in values.items():
            scenarios[f"{name}={value}"] = [row for row in found if row[name] == value], paper

    def mean(rows, column):
        return fmean(float(row[column]) for row in rows)

    def with_change(rows, column):
        return f"{mean(rows, column):.1f} ({mean(rows, column) / mean(scenarios['as given'][0], column) - 1:+.1%})"

    table = [
        [name, with_change(rows, "agvs"), f"{mean(rows, 'bound_agvs'):.1f}", with_change(rows, "carts")]
        + [f"{mean(rows, 'dynamism_percent'):.0f}%", sum(int(row["refused"]) for row in rows)]
        + ([f"{paper[0] / PAPER_AGVS - 1:+.1%}", f"{paper[1] / PAPER_CARTS - 1:+.1%}"] if paper else ["", ""])
        for name, (rows, paper) in scenarios.items()
    ]
    header = ["scenario", "AGVs", "AGV bound", "carts", "dynamism", "refused", "paper: AGVs", "paper: carts"]
    return f"{markdown(header, table)}\n\nMeans over {days or 3} sampled days, in {seconds / 60:.1f} min."


PARTS = {"forty-days": forty_days, "robot-log": robot_log, "sensitivity": sensitivity}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--days", type=int, help="in place of 40, 7 and 3")
    parser.add_argument("--iterations", help="in place of the default search; for sensitivity, of 300")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder in which to keep the studies")
    args = parser.parse_args()
    if args.keep and args.keep.exists():
        parser.error(f"{args.keep} exists, and a study that resumes cannot be timed")
    flags = ["--iterations", args.iterations] if args.iterations else []
    with tempfile.TemporaryDirectory() as scratch:
        small = args.data / "hospitals/general"
        study(small / "site.toml", small / "small-25.csv", "--iterations", 10, "--out", Path(scratch) / "compile")
        for part in args.parts:
            print(PARTS[part](args.data, (args.keep or Path(scratch)) / part, args.days, flags), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
