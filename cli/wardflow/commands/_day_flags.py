"""The arguments, flags and inputs that `replay` and `simulate` share."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

from wardflow.commands._options import (
    FILE,
    Command,
    Number,
    date_option,
    day_argument,
    history_option,
    mapping_option,
    out_option,
    site_argument,
    solve_options,
)
from wardflow.files import read_dated_day, read_incidents, read_site
from wardflow.files.history import history_of, mapped_or_plain, read_history_days
from wardflow.simulation.random_incidents import draw_incidents
from wardflow.workflows.day import solve_day
from wardflow_schemas.limits import MAX_AGVS
from wardflow_schemas.options import Options

_DAY_FLAGS: list[Callable[[Command], Command]] = [
    site_argument,
    day_argument,
    out_option,
    solve_options,
    mapping_option,
    date_option,
    history_option,
    click.option(
        "--incidents", "incidents_file", type=FILE, metavar="FILE", help="Cancellations, delays and breakdowns."
    ),
    click.option(
        "--delays", type=Number(0, 1), default=0, metavar="SHARE", help="Delay this share of tasks, such as 0.1."
    ),
    click.option("--breakdowns", type=click.IntRange(0, MAX_AGVS), default=0, metavar="N", help="Break down N AGVs."),
    click.option("--broker", metavar="HOST:PORT", help="Go through Kafka and running services, not in process."),
]


def day_flags(command: Command) -> Command:
    """Adds the flags, which the command hands on to `play_day`."""
    for flag in reversed(_DAY_FLAGS):
        command = flag(command)
    return command


def play_day(
    *,
    simulated: bool,
    site_file: Path,
    day_file: Path,
    out: Path,
    options: Options,
    bounds: bool,
    mapping: Path | None,
    date: dt.date | None,
    history: tuple[Path, ...],
    incidents_file: Path | None,
    delays: float,
    breakdowns: int,
    broker: str | None,
) -> None:
    site = read_site(site_file)
    read = partial(read_dated_day, day_file, site, date=date)
    day = mapped_or_plain(read, mapping) if history else read(mapping=mapping)
    past = history_of(read_history_days(history, site, mapping), site, day, day_file) if history else None
    incidents = read_incidents(incidents_file, site, day.requests, date=day.date) if incidents_file else ()
    if delays or breakdowns:
        incidents += draw_incidents(day.requests, seed=options.seed, delayed_share=delays, breakdowns=breakdowns)
    solve_day(
        site, day, options, out, bounds=bounds, incidents=incidents, broker=broker, simulated=simulated, history=past
    )
