"""The arguments and flags that several commands share."""

import datetime as dt
import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from wardflow_schemas.limits import MAX_AGVS
from wardflow_schemas.options import Lock, Method, Options

Command = Callable[..., Any]

FILE = click.Path(path_type=Path, readable=False)  # the readers say what is wrong with a file
FOLDER = click.Path(path_type=Path, file_okay=False)


class Number(click.FloatRange):
    """A range that NaN cannot slip through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


def _as_date(ctx: click.Context, param: click.Parameter, value: dt.datetime | None) -> dt.date | None:
    if value and not 1971 <= value.year <= 2200:
        raise click.BadParameter("the year must lie between 1971 and 2200.")
    return value.date() if value else None


site_argument = click.argument("site_file", metavar="SITE", type=FILE)
day_argument = click.argument("day_file", metavar="DAY", type=FILE)
out_option = click.option("--out", type=FOLDER, required=True, metavar="DIR", help="The folder for the results.")
mapping_option = click.option(
    "--mapping", type=FILE, metavar="FILE", help="Column names and defaults for another system's export."
)
history_option = click.option(
    "--history",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="Other days' requests, as a forecast: day files or a log. May be repeated. Idle AGVs are then parked.",
)
date_option = click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    callback=_as_date,
    metavar="YYYY-MM-DD",
    help="The day's date. Of a log of several days, only this one is taken.",
)

_SEARCH_FLAGS = [
    click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=0, metavar="N", help="The search's seed."),
    click.option(
        "--iterations",
        type=click.IntRange(0, 10**10),
        metavar="N",
        help="Search steps for each event; for plan, in all. The default suits the day's size.",
    ),
    click.option(
        "--budget",
        type=Number(0, 86_400, min_open=True),
        metavar="SECONDS",
        help="Search time in place of --iterations. Such a run is not reproducible.",
    ),
    click.option(
        "--method",
        type=click.Choice(get_args(Method)),
        default="fast",
        show_default=True,
        help="Wardflow's search, the published algorithm, or the exact model for small days.",
    ),
    click.option(
        "--lock",
        type=click.Choice(get_args(Lock)),
        default="task",
        show_default=True,
        help="What is fixed when an AGV departs: that task, or its whole request.",
    ),
    click.option("--one-agv", is_flag=True, help="One AGV does all the tasks of a request."),
    click.option(
        "--agvs",
        type=click.IntRange(1, MAX_AGVS),
        metavar="N",
        help="A given fleet. If it is too small, requests are served late.",
    ),
]


def search_options(command: Command) -> Command:
    """Adds the flags of the search, and hands them to the command as `options`."""

    @functools.wraps(command)
    def with_options(*args: Any, **flags: Any) -> Any:
        options = Options(**{name: flags.pop(name) for name in Options.__struct_fields__ if name in flags})
        if options.iterations is not None and options.budget is not None:
            raise click.UsageError("Give --iterations or --budget, not both.")
        return command(*args, options=options, **flags)

    decorated: Command = with_options
    for flag in reversed(_SEARCH_FLAGS):
        decorated = flag(decorated)
    return decorated


def solve_options(command: Command) -> Command:
    """`search_options`, and `--no-bounds` as `bounds`."""
    no_bounds = click.option("--no-bounds", "bounds", flag_value=False, default=True, help="Skip the lower bounds.")
    return search_options(no_bounds(command))
