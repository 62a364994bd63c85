from pathlib import Path

import click

from wardflow.commands._options import FILE, mapping_option, out_option, site_argument
from wardflow.reports.calibration.folder import closing_lines
from wardflow.terminal import say
from wardflow.workflows.calibration import conduct_calibration


@click.command("calibrate")
@site_argument
@click.argument("observed", metavar="OBSERVED", type=FILE)
@out_option
@mapping_option
@click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), default=0, metavar="N", help="The seed of the building's chance."
)
def command(site_file: Path, observed: Path, out: Path, mapping: Path | None, seed: int) -> None:
    """Fit the speed, drop-off, rides and variation of SITE to the timed trips in OBSERVED.

    OBSERVED has the columns from, to, loaded and delivered; the times are the ends of the pickup and the drop-off.
    Writes the fitted site.toml, its floor plan, and report.html.
    """
    for line in closing_lines(conduct_calibration(site_file, observed, out, mapping=mapping, seed=seed)):
        say(line)
    say(f"\nOpen {out / 'report.html'}. The fitted site is {out / 'site.toml'}.")
