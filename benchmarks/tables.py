"""Rows as Markdown: a line for each day and method, over its seeds."""

from statistics import fmean


def _spread(values, form):
    low, high = format(min(values), form), format(max(values), form)
    return low if low == high else f"{low}–{high}"


def _mean(form):
    return lambda values: format(fmean(values), form)


COLUMNS = [
    ("AGVs", "agvs", lambda values: _spread(values, "d")),
    ("AGV bound", "agv_bound", lambda values: _spread(values, "d")),
    ("best known AGVs", "best_agvs", _mean(".0f")),
    ("carts", "carts", lambda values: _spread(values, ",d")),
    ("cart cost", "cart_cost", lambda values: _spread(values, ",.0f")),
    ("cart cost bound", "cart_cost_bound", _mean(",.0f")),
    ("at both bounds", "proven", lambda values: f"{sum(values)} of {len(values)}"),
    ("empty travel, s", "empty_travel_seconds", _mean(",.0f")),
    ("over best known", "travel_gap", _mean("+.2%")),
    ("cost", "cost", _mean(",.0f")),
    ("MIP gap", "exact_gap", lambda values: "proven" if max(values) == 0 else f"{max(values):.3%}"),
    ("events", "events", _mean(".0f")),
    ("mean event, s", "event_mean", _mean(".3f")),
    ("worst p95, s", "event_p95", lambda values: f"{max(values):.3f}"),
    ("CPU, s", "seconds", _mean(".1f")),
    ("peak MB", "megabytes", lambda values: f"{max(values):,.0f}"),
]
CART_FIGURES = ("carts", "cart_cost", "cart_cost_bound", "proven")


def table(rows):
    """Ranges and means are over the seeds. Failed runs are listed below the table."""
    good, groups = [_with_travel_gap(row) for row in rows if "error" not in row], {}
    for row in good:
        groups.setdefault((row["day"], row["method"]), []).append(row)
    hidden = () if any(row["cart_cost"] for row in good) else CART_FIGURES
    columns = [column for column in COLUMNS if column[1] not in hidden and any(column[1] in row for row in good)]
    lines = [["day", "method", "runs", *(title for title, _, _ in columns)], ["---"] * 2 + ["--:"] * (1 + len(columns))]
    for (day, method), group in groups.items():
        cells = [show(values) if (values := [r[key] for r in group if key in r]) else "" for _, key, show in columns]
        lines.append([day, f"`{method}`", str(len(group)), *cells])
    text = ["| " + " | ".join(line) + " |" for line in lines]
    notes = _against_best_known(good) + _against_time(good)
    notes += [f"Failed: {r['day']}, `{r['method']}`, seed {r['seed']}: {r['error']}" for r in rows if "error" in r]
    return "\n\n".join(["\n".join(text), *notes])


def markdown(header, rows):
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _against_time(rows):
    """AGVs and empty seconds of the best routes that each solver had found by each time."""
    timed = [row for row in rows if any(row.get("progress", {}).values())]
    marks = sorted({mark for row in timed for mark in row["progress"]}, key=float)

    def cell(row, mark):
        reached = row["progress"].get(mark, "")
        return "no plan" if reached is None else reached and f"{reached[0]} / {reached[1]:,}"

    lines = [[row["day"], row["method"].split()[0], row["seed"], *(cell(row, mark) for mark in marks)] for row in timed]
    return [markdown(["day", "solver", "seed", *(f"{mark} s" for mark in marks)], lines)] if timed else []


def _with_travel_gap(row):
    """Travel compares only at the same fleet."""
    if row["agvs"] != row.get("best_agvs"):
        return row
    return {**row, "travel_gap": row["empty_travel_seconds"] / row["best_travel"] - 1}


def _against_best_known(rows):
    compared = [row for row in rows if "best_agvs" in row]
    gaps = [row["travel_gap"] for row in compared if "travel_gap" in row]
    if not gaps:
        return []
    return [
        f"{len(gaps)} of {len(compared)} runs have the best known fleet; their mean travel gap is {fmean(gaps):.2%}."
    ]
