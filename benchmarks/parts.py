"""The runs of each part of the comparison. A part's docstring heads its table."""

import csv
import random

from benchmarks.runs import BenchmarkRun


def _general(args, name):
    return args.data / "hospitals/general" / f"{name}.csv"


def _days(args):
    return [_general(args, name) for name in args.days]


def replay(args):
    """Replay with default settings, beside the soonest-AGV rule"""
    runs = []
    for day in _days(args):
        runs += [
            *(BenchmarkRun("replay", day, "replay", seed=seed) for seed in args.seeds),
            BenchmarkRun("replay", day, "rule"),
        ]
    return runs


def robot_log(args):
    """Replay of a real hospital's week, beside the soonest-AGV rule"""
    runs = []
    for day in sorted((args.data / "public/robot-log").glob("day-*.csv")):
        runs += [
            *(BenchmarkRun("robot-log", day, "replay", seed=seed) for seed in args.seeds),
            BenchmarkRun("robot-log", day, "rule"),
        ]
    return runs


def peers(args):
    """The whole day known: Wardflow, PyVRP and OR-Tools on the same routing problem, and `plan` with its carts"""
    budgets = {"routes-only": args.routes_seconds, "pyvrp": args.peer_seconds, "ortools": args.peer_seconds}
    return [
        BenchmarkRun("peers", day, solver, ("--budget", f"{budget:g}"), seed)
        for day in _days(args)
        for solver, budget in (budgets | {"plan": args.plan_seconds}).items()
        for seed in args.seeds
    ]


def locks(args):
    """Replay under request locks"""
    flags = ("--lock", "request", "--no-bounds")
    return [BenchmarkRun("locks", day, "replay", flags, seed) for day in _days(args) for seed in args.seeds]


def _published(args, name, seconds):
    folder, runs = args.data / "public" / name, []
    with (folder / "best-known.csv").open() as file:
        for row in csv.DictReader(file):
            best = {"best_agvs": int(row["agvs"]), "best_travel": int(row["empty_travel_seconds"])}
            day, flags = folder / row["instance"] / "day.csv", ("--budget", f"{seconds:g}", "--no-bounds")
            runs += [BenchmarkRun(name, day, "plan", flags, seed, reference=best) for seed in args.seeds]
    return runs


def solomon(args):
    """Solomon's and Gehring and Homberger's instances, without capacity"""
    return _published(args, "solomon", args.solomon_seconds)


def tsptw(args):
    """Ascheuer's instances, against their proven optima"""
    return _published(args, "tsptw", args.tsptw_seconds)


def table_2(args):
    """Quality against iterations for each event (the paper's Table 2)"""
    runs = []
    for seed in args.seeds:
        runs += [
            BenchmarkRun("table-2", _days(args)[0], "replay", ("--iterations", str(n), "--no-bounds"), seed)
            for n in (0, 100, 500, 2500)
        ]
        for count in (0, max(args.paper_iterations // 5, 1), args.paper_iterations):
            flags = ("--method", "paper", "--iterations", str(count))
            runs.append(BenchmarkRun("table-2", _general(args, "small-25"), "replay", flags, seed))
    return runs


def _sample(args, size):
    """So many requests of the first day, each smaller sample within the larger ones."""
    header, *lines = _days(args)[0].read_text().splitlines()
    names = sorted({line.split(",")[0] for line in lines})
    random.Random(0).shuffle(names)
    chosen, path = set(names[:size]), args.out / args.days[0] / f"{size}-requests.csv"
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([header, *(line for line in lines if line.split(",")[0] in chosen), ""]))
    return path


def _against_exact(args, part, solver, sizes, exact_seconds, locks):
    methods = [
        ("--method", "exact", "--budget", f"{exact_seconds:g}", *locks),
        ("--method", "paper", "--iterations", str(max(args.paper_iterations // 5, 1))),
        *dict.fromkeys([locks, ()]),
    ]
    site = args.data / "hospitals/general/site.toml"
    days = [_sample(args, size) for size in sizes]
    return [
        BenchmarkRun(part, day, solver, flags, seed, site) for day in days for flags in methods for seed in args.seeds
    ]


def table_3(args):
    """Heuristics against the exact model, event by event (the paper's Table 3)"""
    return _against_exact(
        args, "table-3", "replay", args.dynamic_sizes, args.exact_event_seconds, ("--lock", "request")
    )


def table_4(args):
    """Heuristics against the exact model, the whole day known (the paper's Table 4)"""
    return _against_exact(args, "table-4", "plan", args.static_sizes, args.exact_seconds, ())


# The longest single runs come first, so that parallel jobs end together.
PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (peers, table_3, table_4, table_2, replay, locks, robot_log, solomon, tsptw)
}
PUBLIC = ("robot-log", "solomon", "tsptw")
