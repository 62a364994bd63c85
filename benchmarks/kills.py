"""Replays a full example day through Kafka while services are killed, and compares it with the undisturbed day.

python -m benchmarks.kills DATA
"""

import tempfile
import time
from pathlib import Path

import click

from tests.support.broker import running_services
from tests.support.kills import Saboteur
from wardflow.files import read_day, read_site
from wardflow.reports.day.folder import write_result
from wardflow.simulation.run_day import run
from wardflow_schemas.options import Options
from wardflow_services.kafka.blocking_client import connect


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--day", default="day-1", show_default=True)
@click.option("--kills", default=50, show_default=True)
@click.option("--seed", default=0, show_default=True, help="Of the moments of the kills.")
@click.option("--iterations", type=int, help="By default the product's.")
def main(data: Path, day: str, kills: int, seed: int, iterations: int | None) -> None:
    site = read_site(data / "hospitals/general/site.toml")
    requests = read_day(data / f"hospitals/general/{day}.csv", site)
    options = Options(iterations=iterations)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def schedule_of(result, label):
            write_result(result, folder / label, report=False)
            return (folder / label / "schedule.csv").read_bytes()

        calm = run(site, requests, options, bounds=False)
        steps, step_seconds = calm.summary.events, calm.summary.reoptimization_seconds.mean
        with running_services(folder, log_level="warning") as deployment, connect(deployment.settings) as bus:
            saboteur = Saboteur(bus, deployment, steps=steps, step_seconds=step_seconds, kills=kills, seed=seed)
            began = time.monotonic()
            disturbed = run(site, requests, options, bounds=False, bus=saboteur)
            seconds = time.monotonic() - began
        same = schedule_of(disturbed, "disturbed") == schedule_of(calm, "calm")

    blows = ", ".join(f"{victim} {count}" for victim, count in sorted(saboteur.blows.items()))
    print("| day | tasks | SIGKILLs, and restarts of the broker | seconds | `schedule.csv` |\n|---|--:|---|--:|---|")
    print(f"| {day} | {len(calm.schedule):,} | {blows} | {seconds:.0f} | {'identical' if same else 'DIFFERENT'} |")
    raise SystemExit(not same)


if __name__ == "__main__":
    main()
