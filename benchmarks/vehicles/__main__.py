"""Requests on a real openTCS kernel, dispatched by Wardflow and by openTCS alone.

WARDFLOW_TEST_OPENTCS=KERNEL python -m benchmarks.vehicles MODEL
"""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import click

from benchmarks.vehicles import plants, runs
from tests.support.opentcs.kernel import INSTALLED

STAGGER_SECONDS = 12  # between the starts of two kernels, which are busy only then
HEADINGS = {
    "once": "carried once",
    "early": "early",
    "on_time": "on time",
    "to_order": "dispatch to order, p95 s",
    "to_report": "change to report, p95 s",
}


def _dispatcher(name):
    kind, _, lead = name.partition(":")
    if kind in ("alone", "nearest"):
        return partial(runs.by_opentcs, lead=int(lead), nearest=kind == "nearest")
    ours = {"wardflow": {}, "vda": {"vda": True}, "uncorrected": {"corrections": {}}}
    return runs.by_simulation if name == "simulate" else partial(runs.by_wardflow, **ours[name])


def _run(model, fleet, name, demand):
    plant = plants.with_fleet(model, fleet)
    return _dispatcher(name)(plant, plants.wishes(plant, *demand))


def _cell(value):
    return f"{value:.2f}" if isinstance(value, float) else str(value)


@click.command()
@click.argument("model")
@click.option("--fleets", default="4", show_default=True, help="Sizes, with commas.")
@click.option(
    "--dispatchers",
    default="wardflow,alone:0,simulate",
    show_default=True,
    help="Of wardflow, vda, uncorrected, simulate, and openTCS's alone:LEAD and nearest:LEAD.",
)
@click.option("--requests", default=100, show_default=True)
@click.option("--every", default=12.0, show_default=True, help="Seconds between requests.")
@click.option("--window", default=60, show_default=True, help="Seconds.")
@click.option("--seed", default=1, show_default=True)
def main(model, fleets, dispatchers, requests, every, window, seed):
    """MODEL is a plant model's XML, or `ring` for a synthetic floor with room for 40 vehicles.

    The runs go side by side, each with a kernel of its own.
    """
    if not INSTALLED:
        raise click.UsageError("Set WARDFLOW_TEST_OPENTCS to the folder of an installed openTCS 7 kernel.")
    rows = [(int(fleet), name) for fleet in fleets.split(",") for name in dispatchers.split(",")]
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(len(rows)) as pool:
        path = plants.ring(Path(folder, "ring.xml"), 40) if model == "ring" else Path(model)
        results = []
        for fleet, name in rows:
            results.append(pool.submit(_run, path, fleet, name, (requests, every, window, seed)))
            time.sleep(STAGGER_SECONDS)
        click.echo(f"| vehicles | dispatcher | {' | '.join(HEADINGS.values())} |\n|--:|---|{'--:|' * len(HEADINGS)}")
        for (fleet, name), result in zip(rows, results, strict=True):
            cells = (
                [repr(e)] if (e := result.exception()) else [_cell(result.result().get(key, "")) for key in HEADINGS]
            )
            click.echo(f"| {fleet} | `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
