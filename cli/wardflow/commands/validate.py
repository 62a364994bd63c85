import datetime as dt
from pathlib import Path

import click

from wardflow.commands._options import FILE, date_option, mapping_option, site_argument
from wardflow.files.tables.findings import in_file_order
from wardflow.files.validation import validate
from wardflow.terminal import counted, say


@click.command("validate")
@site_argument
@click.argument("day_file", metavar="[DAY]", type=FILE, required=False)
@mapping_option
@date_option
def command(site_file: Path, day_file: Path | None, mapping: Path | None, date: dt.date | None) -> None:
    """List every fault of SITE and DAY, and warn of likely mistakes.

    DAY may also be a log, a workbook of several days, or a catalogue.
    Exits with 2 if there is a fault; warnings alone leave the status at 0.
    """
    findings, understood = validate(site_file, day_file, mapping, date)
    faults, warnings = in_file_order(findings.faults), in_file_order(findings.warnings)
    for line in [
        *(f"Error: {fault}" for fault in faults),
        *(f"Warning: {warning}" for warning in warnings),
        *understood,
    ]:
        say(line)
    say(f"{counted(len(faults), 'fault')}, {counted(len(warnings), 'warning')}.")
    if faults:
        raise SystemExit(2)
