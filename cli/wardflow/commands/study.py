from pathlib import Path

import click

from wardflow.commands._options import FILE, Number, mapping_option, out_option, site_argument, solve_options
from wardflow.reports.study.terminal import closing_lines
from wardflow.sizing.inputs import USUAL_DAYS, read_inputs
from wardflow.sizing.results import Disturbance
from wardflow.sizing.sampling import MAX_DAYS
from wardflow.terminal import say
from wardflow.workflows.study import conduct_study
from wardflow_schemas.limits import MAX_AGVS
from wardflow_schemas.options import Options


def _as_share(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        number = 0
    share = number / 100 if number > 1 or "%" in text else number
    if not 0 < share <= 1:
        of = "tasks" if param.name == "on_time" else "days"
        raise click.BadParameter(f"{text!r} is not a share of {of}, such as 95% or 0.95.")
    return share


def _as_values(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[str]]:
    vary: dict[str, list[str]] = {}
    for text in texts:
        name, equals, values = text.partition("=")
        if not equals:
            raise click.BadParameter(f"{text!r} is not NAME=V1,V2, such as speed=1.2,1.8.")
        vary.setdefault(name.strip(), []).extend(values.split(","))
    return vary


@click.command("study")
@site_argument
@click.argument("day_files", metavar="[DAY]...", nargs=-1, type=FILE)
@out_option
@click.option("--catalogue", type=FILE, metavar="FILE", help="Draw the days from this catalogue.")
@click.option("--days", type=click.IntRange(1, MAX_DAYS), metavar="N", help=f"Days to draw; by default {USUAL_DAYS}.")
@click.option(
    "--service-level",
    default="95%",
    show_default=True,
    callback=_as_share,
    metavar="SHARE",
    help="The share of days on which the purchase must miss no window, or meet --on-time.",
)
@click.option(
    "--on-time",
    callback=_as_share,
    metavar="SHARE",
    help="Size by simulation, so that this share of a day's tasks starts on time. "
    "By default 98% on a site with lifts, chargers or variation.",
)
@click.option(
    "--vary",
    multiple=True,
    callback=_as_values,
    metavar="NAME=V1,V2",
    help="What-if values, crossed if given again: speed (m/s), lead (minutes), one-agv (yes, no), cart-reuse "
    "(anywhere, same-place, carried); with a catalogue also fixed-window, flexible-window (minutes) and demand "
    "(a factor).",
)
@click.option(
    "--delays", type=Number(0, 1), default=0, metavar="SHARE", help="Value a reserve with this share of tasks delayed."
)
@click.option(
    "--breakdowns", type=click.IntRange(0, MAX_AGVS), default=0, metavar="N", help="The same with N breakdowns a day."
)
@solve_options
@mapping_option
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Processes to use; by default one a core.")
def command(
    site_file: Path,
    day_files: tuple[Path, ...],
    out: Path,
    catalogue: Path | None,
    days: int | None,
    service_level: float,
    on_time: float | None,
    vary: dict[str, list[str]],
    delays: float,
    breakdowns: int,
    options: Options,
    bounds: bool,
    mapping: Path | None,
    jobs: int | None,
) -> None:
    """Say how many AGVs and carts SITE should buy, from day files, a log of several days, or a catalogue.

    Writes report.html, study.csv and each day's schedule. Run it again with the same --out, and it resumes.
    """
    study = conduct_study(
        read_inputs(site_file, day_files, catalogue, days, mapping, options),
        vary,
        out,
        service_level=service_level,
        bounds=bounds,
        disturbance=Disturbance(delays, breakdowns),
        processes=jobs,
        on_time=on_time,
    )
    for line in closing_lines(study):
        say(line)
    say(f"\nOpen {out / 'report.html'}. Beside it are study.csv, the tables and each day's schedule.")
