"""What `demo`, `replay`, `simulate` and `plan` share: solve a day, write it, and close with its figures."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from wardflow.files import Day, require_writable
from wardflow.reports.day.folder import write_result
from wardflow.reports.day.text import IDEAL_BUILDING, closing_lines
from wardflow.simulation.run_day import run
from wardflow.terminal import announce_compile, progress_bar, say
from wardflow_schemas.day import Incident
from wardflow_schemas.history import History
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_services.messaging.records import Bus


def solve_day(
    site: Site,
    day: Day,
    options: Options,
    out: Path,
    *,
    bounds: bool,
    incidents: Sequence[Incident] = (),
    broker: str | None = None,
    simulated: bool = False,
    history: History | None = None,
) -> None:
    require_writable(out)
    site, requests = day.planned_at(site)
    connection: AbstractContextManager[Bus | None] = nullcontext()
    if broker:
        from wardflow_services.kafka.blocking_client import connect

        connection = connect(broker)
    else:
        announce_compile()
    with connection as bus, progress_bar("task" if simulated else "event") as progress:
        result = run(
            site,
            requests,
            options,
            bounds=bounds,
            date=day.date,
            incidents=incidents,
            bus=bus,
            progress=progress,
            simulated=simulated,
            history=history,
        )
    write_result(result, out)
    for line in closing_lines(result):
        say(line)
    if site.has_building and not simulated:
        say(f"\n{IDEAL_BUILDING} For this site's real one, run: wardflow simulate")
    moves = ", moves.csv" * result.moves_possible + ", trace.csv" * simulated
    say(f"\nOpen {out / 'report.html'}. Beside it are schedule.csv{moves} and summary.json.")
    if not result.summary.all_well:
        raise SystemExit(1)
