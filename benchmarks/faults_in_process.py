"""Runs seeds of the simulation of the live path under faults, and counts what went wrong in them on purpose.

python -m benchmarks.faults_in_process
python -m benchmarks.faults_in_process --replay 417
"""

import json
import time
from collections import Counter

import click

from tests.support.live_path import simulate

KINDS = {
    "a service dies": ("dies",),
    "a service freezes, is replaced, and wakes": ("freezes",),
    "a record or a message is repeated": ("twice", "again"),
    "a record or a message is held up or reordered": ("partition", "slow", "held up", "not delivered", "before its"),
    "a clock is an hour off": ("an hour off",),
    "an AGV is late or silent": ("is late", "silent", "delayed", "heed"),
    "a task fails, or an AGV or a cart leaves service": ("fails", "breaks", "withdrawn", "the desk"),
}


@click.command()
@click.option("--seeds", default=1000, show_default=True)
@click.option("--first", default=0, show_default=True)
@click.option("--replay", type=int, help="Run this seed alone, and print its messages or its traceback.")
def main(seeds: int, first: int, replay: int | None) -> None:
    if replay is not None:
        for message in simulate(replay).messages:
            click.echo(json.dumps(message))
        return
    faults, told, failed, began = Counter(), Counter(), 0, time.process_time()
    for seed in range(first, first + seeds):
        try:
            run = simulate(seed)
        except Exception as error:
            failed += 1
            click.echo(f"seed {seed}: {error!r}"[:600], err=True)
            continue
        faults += run.faults
        told.update(message["type"] for message in run.messages)
    rows = {"seeds that pass": f"{seeds - failed:,} of {seeds:,}"}
    rows |= {"requests accepted": f"{told['request-accepted']:,}", "tasks dispatched": f"{told['task-dispatched']:,}"}
    for kind, words in KINDS.items():
        rows[kind] = f"{sum(count for fault, count in faults.items() if any(word in fault for word in words)):,}"
    rows["CPU for a seed, s"] = f"{(time.process_time() - began) / seeds:.2f}"
    click.echo("\n".join(["| | count |", "|---|--:|", *(f"| {name} | {value} |" for name, value in rows.items())]))
    raise SystemExit(bool(failed))


if __name__ == "__main__":
    main()
