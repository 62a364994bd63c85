import datetime as dt
from pathlib import Path

import click
import msgspec

from wardflow.commands._options import (
    date_option,
    day_argument,
    mapping_option,
    out_option,
    site_argument,
    solve_options,
)
from wardflow.files import read_dated_day, read_site
from wardflow.workflows.day import solve_day
from wardflow_schemas.options import Options


@click.command("plan")
@site_argument
@day_argument
@out_option
@solve_options
@mapping_option
@date_option
def command(
    site_file: Path,
    day_file: Path,
    out: Path,
    options: Options,
    bounds: bool,
    mapping: Path | None,
    date: dt.date | None,
) -> None:
    """Plan DAY at SITE with every request known in advance.

    It stays in the ideal building, where nobody waits for a lift or charges; for the real one, see simulate.
    Writes schedule.csv, summary.json and report.html. Exits with 1 if a request is refused or late.
    """
    site = read_site(site_file)
    day = read_dated_day(day_file, site, mapping=mapping, date=date)
    solve_day(site, day, msgspec.structs.replace(options, hindsight=True), out, bounds=bounds)
