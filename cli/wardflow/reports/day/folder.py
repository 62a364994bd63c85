"""A day's folder: its schedule, moves and summary, and the report with its tables."""

from pathlib import Path

from wardflow.files import csv_text, write_files
from wardflow.files.moves import MOVES_FILE, holds_moves, moves_csv
from wardflow.files.schedule import schedule_csv
from wardflow.files.summary import summary_json
from wardflow.files.trace import TRACE_FILE, holds_trace, trace_csv
from wardflow.reports.day.html import day_report
from wardflow.reports.day.tables import day_tables
from wardflow.results.day import DayResult


def result_files(result: DayResult) -> dict[str, str]:
    """The files that `wardflow check` reads, by name."""
    moves = {MOVES_FILE: moves_csv(result.moves)} if result.moves_possible else {}
    trace = {TRACE_FILE: trace_csv(result.trace.rows)} if result.trace else {}
    summary = summary_json(result.summary)
    return {"schedule.csv": schedule_csv(result.schedule), **moves, **trace, "summary.json": summary}


def stale_files(result: DayResult, folder: Path) -> list[Path]:
    """An earlier run's moves and trace, which would be taken for part of this day."""
    moves, trace = folder / MOVES_FILE, folder / TRACE_FILE
    stale = [moves] if not result.moves_possible and moves.is_file() and holds_moves(moves) else []
    return stale + ([trace] if not result.trace and trace.is_file() and holds_trace(trace) else [])


def write_result(result: DayResult, out: Path | str, *, report: bool = True, beside: DayResult | None = None) -> None:
    files = result_files(result)
    if report:
        files["report.html"] = day_report(result, beside)
        for name, table in day_tables(result).items():  # one with no rows too, to replace an earlier run's
            files[f"tables/{name}.csv"] = csv_text(list(table.columns), table.csv_rows())
    write_files(Path(out), files, remove=stale_files(result, Path(out)))
