"""Run a solver in a process of its own, on one core, and take its figures from the checker."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from wardflow.checker import Circumstances, check_schedule
from wardflow.files import read_day, read_schedule, read_site
from wardflow.files.moves import MOVES_FILE, read_moves_if_ours
from wardflow.files.summary import read_summary_part

PEERS = ("pyvrp", "ortools", "rule", "routes-only")
FIGURES = ("agvs", "carts", "cart_cost", "cart_moves", "carries", "empty_travel_seconds", "cost")
CHECKOUT = Path(__file__).parents[1]
WARDFLOW = [sys.executable, "-c", "from wardflow.main import main; main()"]


@dataclass(frozen=True)
class BenchmarkRun:
    part: str
    day: Path  # its site is `site.toml` beside it, unless `site` says otherwise
    solver: str  # "replay", "plan" or one of PEERS
    flags: tuple[str, ...] = ()
    seed: int = 0
    site: Path | None = None
    reference: dict = field(default_factory=dict)  # published figures to show beside the result
    release: Path | None = None  # the Python of an earlier release, to run in place of this one

    @property
    def labels(self):
        name = self.day.parent.name if self.day.stem == "day" else f"{self.day.parent.name}/{self.day.stem}"
        method = " ".join([*["earlier"] * bool(self.release), self.solver, *self.flags])
        return {"part": self.part, "day": name, "method": method, "seed": self.seed}


class Rejected(Exception):
    """A schedule breaks a rule, or is late."""


def checked_figures(site_file, day_file, folder, *, static=False, may_be_late=False):
    """The figures of the schedule in the folder, which must serve every request, and as a rule on time."""
    site = read_site(site_file)
    requests, summary = read_day(day_file, site), folder / "summary.json"
    schedule = read_schedule(folder / "schedule.csv", requests)
    moves = read_moves_if_ours(file, site, schedule, date=None) if (file := folder / MOVES_FILE).exists() else ()
    given = read_summary_part(summary, Circumstances) if summary.exists() else Circumstances()
    verdict = check_schedule(site, requests, schedule, given, moves=moves, static=static)
    late = [] if may_be_late else [*verdict.late, *verdict.late_returns]
    if troubles := [*verdict.broken, *late, *given.refused]:
        raise Rejected(f"rejected by the checker: {troubles[0]}")
    latest = {(request.id, number): task.latest for request in requests for number, task in enumerate(request.tasks, 1)}
    late_tasks = sum(row.start > latest[row.request, row.task] for row in schedule)
    return {name: getattr(verdict, name) for name in FIGURES} | {"late_tasks": late_tasks}


def measure(run):
    """The run's row. One that fails, or whose schedule the checker rejects, has an `error` and no figures."""
    site, row = run.site or run.day.parent / "site.toml", {**run.labels, **run.reference}
    module = "benchmarks.peers" if run.solver in PEERS else "wardflow"
    program = [run.release or sys.executable, CHECKOUT / "benchmarks/on_cpu_clock.py", module]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        out = Path(folder) / "out"
        command = [*program, run.solver, site, run.day, "--out", out, "--seed", str(run.seed), *run.flags]
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=CHECKOUT)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            return {**row, "error": f"exit status {process.returncode}: {log.read()[-300:].strip()}"}
        try:
            row |= checked_figures(site, run.day, out, static=run.solver not in ("replay", "rule"))
        except Rejected as error:
            return {**row, "error": str(error)}
        row["seconds"] = usage.ru_utime + usage.ru_stime
        row["megabytes"] = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        if run.solver in PEERS:
            return row | {"progress": json.loads((out / "progress.json").read_text())}
        return _with_summary(row, json.loads((out / "summary.json").read_text()))


def _with_summary(row, summary):
    figures = ("agvs", "carts", "cart_cost", "empty_travel_seconds", "cost")
    if differing := [name for name in figures if abs(summary[name] - row[name]) > 0.011]:
        return {**row, "error": f"the summary and the checker differ on {', '.join(differing)}"}
    if summary["bounds"]:
        row |= {"agv_bound": summary["bounds"]["agvs"], "cart_cost_bound": summary["bounds"]["cart_cost"]}
        row["proven"] = all(summary["proven_minimal"].values())
    if summary["exact_gap"] is not None:
        row["exact_gap"] = summary["exact_gap"]
    if not summary["options"]["hindsight"]:
        times = summary["reoptimization_seconds"]
        row |= {"events": summary["events"], "event_mean": times["mean"], "event_p95": times["p95"]}
    return row


def measure_all(runs, data, *, jobs=1, journal=None):
    """The rows, in the order of `runs`. Each is added to the journal when it is done; one already there is kept."""
    rows, lock = {}, threading.Lock()
    if journal and journal.exists():
        rows = {_key(row): row for row in map(json.loads, journal.read_text().splitlines()) if "error" not in row}

    def finish(run):
        row = measure(run)
        with lock:
            rows[_key(row)] = row
            outcome = row.get("error") or f"{row['agvs']} AGVs, cost {row['cost']:,.0f}, {row['seconds']:.0f} s"
            print(*_key(row), outcome, sep=" | ", file=sys.stderr, flush=True)
            if journal:
                with journal.open("a") as file:
                    print(json.dumps(row), file=file)

    waiting = [run for run in runs if _key(run.labels) not in rows]
    for release in {run.release for run in waiting}:
        _compile(data, release)
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(finish, waiting))
    return [rows[_key(run.labels)] for run in runs]


def _key(row):
    return row["part"], row["day"], row["method"], row["seed"]


def _compile(data, release):
    """One small run first, so that no measured run includes compiling."""
    day = data / "hospitals/general/small-25.csv"
    row = measure(BenchmarkRun("warm-up", day, "plan", ("--iterations", "10"), release=release))
    if "error" in row:
        sys.exit(f"wardflow does not run: {row['error']}")
