import datetime as dt
from collections.abc import Sequence
from pathlib import Path

import click

from wardflow.checker import Circumstances, check_schedule, check_trace
from wardflow.commands._options import FILE, date_option, day_argument, mapping_option, site_argument
from wardflow.files import read_dated_day, read_schedule, read_site
from wardflow.files.moves import MOVES_FILE, read_moves_if_ours
from wardflow.files.summary import read_summary_part
from wardflow.files.trace import TRACE_FILE, holds_trace, read_trace
from wardflow.reports.day.text import figure_rows, flat_lines, listed, table, trace_rows, trouble_lines
from wardflow.terminal import say
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site


@click.command("check")
@site_argument
@day_argument
@click.argument("schedule_file", metavar="SCHEDULE", type=FILE)
@click.option("--static", is_flag=True, help="Ignore release times, as plan does.")
@mapping_option
@date_option
def command(
    site_file: Path, day_file: Path, schedule_file: Path, static: bool, mapping: Path | None, date: dt.date | None
) -> None:
    """Name each rule that SCHEDULE breaks, or print its figures.

    Refusals, a given fleet and incidents are taken from the summary.json beside SCHEDULE,
    and carries, parking and charging from the moves.csv beside it.
    A simulated day is judged by its trace.csv, which may also be given as SCHEDULE.
    Exits with 1 if a rule is broken, or a request is refused or late.
    """
    site = read_site(site_file)
    day = read_dated_day(day_file, site, mapping=mapping, date=date)
    site, requests = day.planned_at(site)
    summary = schedule_file.parent / "summary.json"
    circumstances = read_summary_part(summary, Circumstances) if summary.exists() else Circumstances()
    if (is_trace := holds_trace(schedule_file)) or circumstances.on_time is not None:
        _check_trace(site, requests, schedule_file if is_trace else schedule_file.with_name(TRACE_FILE), circumstances)
        return
    schedule = read_schedule(schedule_file, requests, date=day.date, timezone=site.timezone)
    moves_file = schedule_file.parent / MOVES_FILE
    has_moves = moves_file.exists() and not any(map(moves_file.samefile, (day_file, schedule_file)))
    moves = read_moves_if_ours(moves_file, site, schedule, date=day.date) if has_moves else ()
    verdict = check_schedule(site, requests, schedule, circumstances, moves=moves, static=static)

    if verdict.broken:
        lines = listed("Broken rules", verdict.broken)[1:]
        if circumstances.options.hindsight and not static:
            lines += ["", "This schedule comes from plan, which ignores release times; check it with --static."]
    else:
        struck = ", given the incidents in its summary" if circumstances.incidents else ""
        lines = [f"The schedule keeps every rule{struck}.", "", *table(figure_rows(verdict, site.currency))]
    ids = {request.id for request in requests}
    refused = [refusal for refusal in circumstances.refused if refusal.request in ids]
    troubles = trouble_lines(refused, verdict.late, verdict.late_returns)
    for line in lines + troubles:
        say(line)
    if verdict.broken or troubles:
        raise SystemExit(1)


def _check_trace(site: Site, requests: Sequence[Request], file: Path, circumstances: Circumstances) -> None:
    verdict = check_trace(site, requests, read_trace(file, site, requests), circumstances)
    lines = listed("Broken rules", verdict.broken)[1:]
    lines = lines or [f"The day in {file.name} keeps every rule of the building.", "", *table(trace_rows(verdict))]
    for line in lines + flat_lines(circumstances.flat, () if verdict.broken else verdict.unfinished):
        say(line)
    if verdict.broken or circumstances.flat or verdict.on_time < 1:
        raise SystemExit(1)
