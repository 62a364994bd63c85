"""A day's result as files."""

from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import msgspec

from wardflow.errors import Fault, InputError
from wardflow.files.schedule import schedule_csv
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.tables.writing import csv_text, write_files
from wardflow.results.summary import SUMMARY_VERSION, Summary

if TYPE_CHECKING:
    from wardflow.simulation.run_day import DayResult

Part = TypeVar("Part")


class _Versioned(msgspec.Struct):
    version: int = SUMMARY_VERSION


def result_files(result: "DayResult", *, report: bool = True) -> dict[str, str]:
    summary = msgspec.json.format(msgspec.json.encode(result.summary), indent=2).decode()
    files = {"schedule.csv": schedule_csv(result.schedule), "summary.json": f"{summary}\n"}
    if report:
        from wardflow.reports import day_report, day_tables  # the charts are slow to import

        files["report.html"] = day_report(result)
        files |= {
            name: csv_text([str(title) for title in rows[0]], rows[1:]) for name, rows in day_tables(result).items()
        }
    return files


def write_result(result: "DayResult", out: Path | str, *, report: bool = True) -> None:
    write_files(Path(out), result_files(result, report=report))


def read_summary(path: Path | str) -> Summary:
    return read_summary_part(Path(path), Summary)


def read_summary_part(path: Path, part: type[Part]) -> Part:
    text = decode(path, read_bytes(path))
    try:
        if msgspec.json.decode(text, type=_Versioned).version > SUMMARY_VERSION:
            raise InputError(Fault("was written by a newer Wardflow", path))
        return msgspec.json.decode(text, type=part)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(Fault(f"is not a Wardflow summary: {error}", path)) from None
