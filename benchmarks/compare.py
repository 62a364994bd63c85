"""Wardflow beside its peers, the paper's methods and published optima: python -m benchmarks.compare DATA --out DIR

`benchmarks.data` makes DATA. Each row goes to DIR/rows.jsonl when it is done and is
not run again, so use a new folder after changing the code. The tables are printed and kept in DIR/tables.md.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.parts import PARTS, PUBLIC
from benchmarks.runs import measure_all
from benchmarks.tables import table


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("data", type=lambda text: Path(text).resolve())
    add("--out", type=lambda text: Path(text).resolve(), required=True, help="the folder for rows and tables")
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART", help="which to run")
    add("--seeds", nargs="+", type=int, default=[0], help="each run is made with each")
    add("--jobs", type=int, default=1, help="runs at a time")
    add("--days", nargs="+", default=["day-1", "day-2", "day-3"], help="of hospitals/general")
    add("--plan-seconds", type=float, default=2, help="budget of plan, beside the peers")
    add("--routes-seconds", type=float, default=10, help="budget of Wardflow on the peers' problem")
    add("--peer-seconds", type=float, default=60, help="budget of PyVRP and OR-Tools")
    add("--solomon-seconds", type=float, default=5, help="budget of plan")
    add("--tsptw-seconds", type=float, default=2, help="budget of plan")
    add("--paper-iterations", type=int, default=10, help="the paper uses 500; Tables 3 and 4 take a fifth of this")
    add("--exact-seconds", type=float, default=20, help="budget of the exact model for a whole day")
    add("--exact-event-seconds", type=float, default=3, help="its budget for each event")
    add("--static-sizes", nargs="+", type=int, default=[25, 50, 100], help="requests in Table 4")
    add("--dynamic-sizes", nargs="+", type=int, default=[25, 50], help="requests in Table 3")
    args = parser.parse_args()
    if not (args.data / "hospitals").is_dir():
        parser.error(f"{args.data} holds no hospitals; make it with `python -m benchmarks.data`")
    return args


def main():
    args = _arguments()
    args.out.mkdir(parents=True, exist_ok=True)
    parts = {name: part for name, part in PARTS.items() if name in args.parts}
    for name in [name for name in parts if name in PUBLIC and not (args.data / "public" / name).is_dir()]:
        print(f"{name} is left out: {args.data} does not hold that public set", file=sys.stderr)
        del parts[name]
    runs = [run for part in parts.values() for run in part(args)]
    rows = measure_all(runs, args.data, jobs=args.jobs, journal=args.out / "rows.jsonl")
    text = "\n".join(
        f"## {part.__doc__}\n\n{table([r for r in rows if r['part'] == name])}\n" for name, part in parts.items()
    )
    (args.out / "tables.md").write_text(text, encoding="utf-8")
    print(text)
    return any("error" in row for row in rows)


if __name__ == "__main__":
    sys.exit(main())
