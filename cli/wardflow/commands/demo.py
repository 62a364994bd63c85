from pathlib import Path

import click

from wardflow import example
from wardflow.commands._options import FOLDER, solve_options
from wardflow.files import read_dated_day, read_site
from wardflow.terminal import say
from wardflow.workflows.day import solve_day
from wardflow_schemas.options import Options


@click.command("demo")
@click.option(
    "--out", type=FOLDER, default="out/demo", show_default=True, metavar="DIR", help="The folder for the results."
)
@solve_options
def command(out: Path, options: Options, bounds: bool) -> None:
    """Replay a day of the bundled, synthetic hospital.

    To get its files, run: wardflow init DIR --example
    """
    say("A day of a synthetic general hospital. For its files, run: wardflow init DIR --example")
    site = read_site(example.SITE)
    solve_day(site, read_dated_day(example.DAY, site), options, out, bounds=bounds)
