from pathlib import Path

import click

from wardflow.commands._options import FOLDER, solve_options
from wardflow.terminal import say
from wardflow.workflows.demo import show_demo
from wardflow_schemas.options import Options


@click.command("demo")
@click.option(
    "--out", type=FOLDER, default="out/demo", show_default=True, metavar="DIR", help="The folder for the results."
)
@click.option("--no-building", "building", flag_value=False, default=True, help="Skip the day in the real building.")
@solve_options
def command(out: Path, building: bool, options: Options, bounds: bool) -> None:
    """Replay a day of the bundled, synthetic hospital, and simulate it with its lifts and batteries.

    To get its files, run: wardflow init DIR --example
    """
    say("A day of a synthetic general hospital. For its files, run: wardflow init DIR --example")
    show_demo(out, options, bounds=bounds, building=building)
