"""Run a solver in a process of its own, and take its figures from the independent checker."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

PEERS = ("pyvrp", "ortools", "rule")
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

    @property
    def labels(self):
        name = self.day.parent.name if self.day.stem == "day" else f"{self.day.parent.name}/{self.day.stem}"
        return {"part": self.part, "day": name, "method": " ".join([self.solver, *self.flags]), "seed": self.seed}

    @property
    def takes_every_core(self):
        return self.solver == "plan" and "--method" not in self.flags


def measure(run, data):
    """The run's row. One that fails, or whose schedule the checker rejects, has an `error` and no figures."""
    site, row = run.site or run.day.parent / "site.toml", {**run.labels, **run.reference}
    program = [sys.executable, "-m", "benchmarks.peers"] if run.solver in PEERS else WARDFLOW
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        out, started = Path(folder) / "out", time.perf_counter()
        command = [*program, run.solver, site, run.day, "--out", out, "--seed", str(run.seed), *run.flags]
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=Path(__file__).parents[1])
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, seconds = os.waitstatus_to_exitcode(status), time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            return {**row, "error": f"exit status {process.returncode}: {log.read()[-300:].strip()}"}
        static = [] if run.solver in ("replay", "rule") else ["--static"]
        checker = [sys.executable, data / "check_schedule.py", site, run.day, out / "schedule.csv", *static]
        checked = subprocess.run(checker, capture_output=True, text=True)
        if checked.returncode:
            return {**row, "error": f"rejected by the checker: {(checked.stdout + checked.stderr)[-300:].strip()}"}
        row |= json.loads(checked.stdout)
        row |= {"seconds": seconds, "megabytes": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)}
        return row if run.solver in PEERS else _with_summary(row, json.loads((out / "summary.json").read_text()))


def _with_summary(row, summary):
    figures = ("agvs", "carts", "cart_cost", "empty_travel_seconds", "cost")
    if differing := [name for name in figures if abs(summary[name] - row[name]) > 0.011]:
        return {**row, "error": f"the summary and the checker differ on {', '.join(differing)}"}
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
        row = measure(run, data)
        with lock:
            rows[_key(row)] = row
            outcome = row.get("error") or f"{row['agvs']} AGVs, cost {row['cost']:,.0f}, {row['seconds']:.0f} s"
            print(*_key(row), outcome, sep=" | ", file=sys.stderr, flush=True)
            if journal:
                with journal.open("a") as file:
                    print(json.dumps(row), file=file)

    waiting = [run for run in runs if _key(run.labels) not in rows]
    if waiting:
        _compile(data)
    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(finish, [run for run in waiting if not run.takes_every_core]))
    for run in waiting:
        if run.takes_every_core:
            finish(run)
    return [rows[_key(run.labels)] for run in runs]


def _key(row):
    return row["part"], row["day"], row["method"], row["seed"]


def _compile(data):
    """One small run first, so that no measured run includes compiling."""
    row = measure(
        BenchmarkRun("warm-up", data / "hospitals/general/small-25.csv", "plan", ("--iterations", "10")), data
    )
    if "error" in row:
        sys.exit(f"wardflow does not run: {row['error']}")
