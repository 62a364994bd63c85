from pathlib import Path

import click

from wardflow.commands._options import FILE, out_option, site_argument
from wardflow.files import day_csv, read_catalogue, read_site, write_files
from wardflow.files.requests.deadlines import fit_deliveries
from wardflow.sizing.sampling import MAX_DAYS, sample_days
from wardflow.terminal import counted, say


@click.command("sample")
@site_argument
@click.argument("catalogue_file", metavar="CATALOGUE", type=FILE)
@click.option("--days", type=click.IntRange(1, MAX_DAYS), required=True, metavar="N", help="How many days to draw.")
@out_option
@click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=0, metavar="N", help="The draw's seed.")
def command(site_file: Path, catalogue_file: Path, days: int, out: Path, seed: int) -> None:
    """Draw day files from CATALOGUE, through the week from a Monday.

    They are the days that `study --catalogue` draws with the same seed.
    """
    site = read_site(site_file)
    drawn = sample_days(read_catalogue(catalogue_file, site), days, seed)
    write_files(out, {f"{name}.csv": day_csv(fit_deliveries(requests, site)) for name, requests in drawn.items()})
    sizes = [len(requests) for requests in drawn.values()]
    say(f"Wrote {counted(days, 'day')} of {min(sizes):,} to {max(sizes):,} requests to {out}.")
    if others := sorted(file.name for file in out.glob("day-*.csv") if file.stem not in drawn):
        say(f"Warning: it also holds {counted(len(others), 'other day')}, such as {others[0]}.", err=True)
