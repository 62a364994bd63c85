"""The demo: the bundled day in the ideal building, and then with the same AGVs in the real one."""

from pathlib import Path

from msgspec.structs import replace

from wardflow import example
from wardflow.files import read_dated_day, read_site, require_writable
from wardflow.reports.common.aligned import aligned
from wardflow.reports.day.folder import write_result
from wardflow.reports.day.side_by_side import BUILDING_FOLDER, side_by_side
from wardflow.reports.day.text import closing_lines
from wardflow.results.day import DayResult
from wardflow.simulation.run_day import run
from wardflow.terminal import announce_compile, counted, progress_bar, say
from wardflow_schemas.options import Options


def show_demo(out: Path, options: Options, *, bounds: bool, building: bool) -> None:
    """Only the ideal day decides the exit status: in the real building, some lateness is what there is to show."""
    require_writable(out)
    announce_compile()
    ideal = _play(example.SITE, options, bounds=bounds, simulated=False)
    write_result(ideal, out)
    for line in closing_lines(ideal):
        say(line)
    if building:
        agvs = options.agvs or ideal.summary.agvs
        say(f"\nNow the same day with {counted(agvs, 'AGV')} in the real building, with its lifts and batteries.\n")
        real = _play(example.SITE_FLOOR, replace(options, agvs=agvs), bounds=False, simulated=True)
        write_result(real, out / BUILDING_FOLDER)
        write_result(ideal, out, beside=real)
        for line in aligned(side_by_side(ideal, real)):
            say(line)
    real_one = f", and {out / BUILDING_FOLDER / 'report.html'} for the real building" * building
    say(f"\nOpen {out / 'report.html'}{real_one}. Beside it are schedule.csv and summary.json.")
    if not ideal.summary.all_well:
        raise SystemExit(1)


def _play(site_file: Path, options: Options, *, bounds: bool, simulated: bool) -> DayResult:
    site = read_site(site_file)
    day = read_dated_day(example.DAY, site)
    with progress_bar("task" if simulated else "event") as progress:
        return run(*day.planned_at(site), options, bounds=bounds, progress=progress, simulated=simulated)
