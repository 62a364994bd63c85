"""What holds and carried carts cost, and how late tiny days are: python -m benchmarks.carts DATA

Replays the general days with staff moves, with `hold_minutes`, and with `cart_reuse = "carried"`. The checker must
accept every schedule. Then plans tiny days that have too few AGVs and carts, and compares each with exhaustive search.
"""

import argparse
import math
import re
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from benchmarks.runs import BenchmarkRun, measure_all
from tests.support.exhaustive import least_lateness, tiny_day, weighted_lateness
from wardflow_schemas.options import Options
from wardflow_services.replay import run_day

HOLD_MINUTES = 30
RULES = {
    "staff moves": lambda site: site,
    "`carried`": lambda site: f'cart_reuse = "carried"\n{site}',
    "staff moves, held": lambda site: _held(site),
    "`carried`, held": lambda site: f'cart_reuse = "carried"\n{_held(site)}',
}


def _held(site):
    return re.sub(r"(?m)^\[carts\..*\]$", rf"\g<0>\nhold_minutes = {HOLD_MINUTES}", site)


def cost_table(data, days, seed):
    hospital = data / "hospitals/general"
    site = (hospital / "site.toml").read_text()
    agv_cost = tomllib.loads(site)["agv"]["cost"]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(hospital / "distances.csv", folder)
        files = {rule: Path(folder) / f"site-{number}.toml" for number, rule in enumerate(RULES)}
        for rule, file in files.items():
            file.write_text(RULES[rule](site))
        runs = [
            BenchmarkRun(rule, hospital / f"{day}.csv", "replay", seed=seed, site=file)
            for day in days
            for rule, file in files.items()
        ]
        rows = measure_all(runs, data)
    lines = [
        "| day | empty carts | AGVs (bound) | carts | cart cost (bound) | staff moves "
        "| price of AGVs and carts | p95 of an event, s |",
        "|---|---|--:|--:|--:|--:|--:|--:|",
    ]
    prices = {(r["day"], r["part"]): agv_cost * r["agvs"] + r["cart_cost"] for r in rows if "error" not in r}
    for row in rows:
        day, rule = row["day"], row["part"]
        cells = [row.get("error")]
        if "error" not in row:
            cells = [f"{row['agvs']} ({row['agv_bound']})", row["carts"]]
            cells += [f"{row['cart_cost']:,} ({row['cart_cost_bound']:,})", row["cart_moves"]]
            cells += [
                f"{prices[day, rule] / prices.get((day, 'staff moves'), math.nan):.3f}",
                f"{row['event_p95']:.2f}",
            ]
        lines.append(f"| `{day}` | {rule} | {' | '.join(map(str, cells))} |")
    return lines, len(prices) == len(rows)


def lateness_table(days):
    lines = [
        "| `cart_reuse` | days that the carts can serve | late at best | `plan` is that late |",
        "|---|--:|--:|--:|",
    ]
    all_equal = True
    for cart_reuse in ("anywhere", "same-place", "carried"):
        pairs = []
        for seed in range(days):
            site, requests, agvs = tiny_day(seed, cart_reuse)
            if (least := least_lateness(site, requests, agvs)) < math.inf:
                outcome = run_day(site, requests, Options(hindsight=True, agvs=agvs))
                pairs.append(
                    (least, math.inf if outcome.extra_carts else weighted_lateness(requests, outcome.schedule))
                )
        equal = sum(least == planned for least, planned in pairs)
        lines.append(f"| `{cart_reuse}` | {len(pairs)} | {sum(least > 0 for least, _ in pairs)} | {equal} |")
        all_equal &= equal == len(pairs)
    return lines, all_equal


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--days", nargs="*", default=["day-1", "day-2", "day-3"], help="of hospitals/general")
    parser.add_argument("--tiny-days", type=int, default=250)
    parser.add_argument("--seed", type=int, default=0, help="of the replays")
    args = parser.parse_args()
    tables = [cost_table(args.data, args.days, args.seed)] if args.days else []
    tables += [lateness_table(args.tiny_days)] if args.tiny_days else []
    print("\n\n".join("\n".join(lines) for lines, _ in tables))
    return not all(passed for _, passed in tables)


if __name__ == "__main__":
    sys.exit(main())
