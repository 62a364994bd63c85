"""A study's folder."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from wardflow.files import csv_text, day_csv, require_writable, write_files
from wardflow.reports.common.table import ReportTable
from wardflow.reports.day.folder import result_files, stale_files
from wardflow.reports.study.building_tables import real_tables
from wardflow.reports.study.html import IDEAL_FOLDER, real_report, study_report
from wardflow.reports.study.tables import study_tables
from wardflow.results.day import DayResult
from wardflow.sizing.advice import widened
from wardflow.sizing.results import Study

STEPS = ".resume"
WRITTEN = f"{STEPS}/written.json"  # what studies wrote here; any other file is the user's, and stays


class StudyFolder:
    """Each day is written as it finishes. But a finished study in the folder is replaced only at the end, at once."""

    def __init__(self, path: Path, inputs: Iterable[Path], *, by_simulation: bool = False) -> None:
        require_writable(path)
        self.path, self.steps = path, path / STEPS
        self._ideal = f"{IDEAL_FOLDER}/" * by_simulation
        self._inputs = {file.resolve() for file in inputs}
        self._holds_study = (path / "study.csv").exists()
        self._written: set[str] = set()
        with suppress(OSError, ValueError, TypeError):
            self._written = set(map(str, json.loads((path / WRITTEN).read_bytes())))

    def day_done(self, name: str, result: DayResult) -> None:
        if not self._holds_study:
            self._write(*self._days({name: result}, self._ideal))

    def finish(self, study: Study) -> None:
        files, stale = self._study(study.ideal or study, self._ideal * bool(study.ideal))
        if study.building:
            days, old = self._days(study.building.given or study.building.days, "")
            files |= days | _csv_files(real_tables(study)) | {"report.html": real_report(study)}
            stale += old
        self._write(files, stale)
        for name in self._written - set(files):
            self._remove(self.path / name)
        self._written = set(files)
        self._write({})

    def _study(self, study: Study, within: str) -> tuple[dict[str, str], list[Path]]:
        """The files of a study in the ideal building, and those that they make stale."""
        files = _csv_files(study_tables(study)) | {"report.html": study_report(study)}
        for name, advice in study.advice.items():
            if advice.minutes:
                day = study.replays[name]
                files[f"advice/{name}.csv"] = day_csv(widened(day.requests, advice.minutes), day.wall)
        days, stale = self._days(study.given or study.replays, within)
        return days | {within + name: text for name, text in files.items()}, stale

    def _days(self, days: Mapping[str, DayResult], within: str) -> tuple[dict[str, str], list[Path]]:
        files, stale = dict[str, str](), list[Path]()
        for name, result in days.items():
            folder, own = f"{within}days/{name}", result_files(result)
            own["day.csv"] = day_csv(result.requests, result.wall)
            files |= {f"{folder}/{file}": text for file, text in own.items()}
            stale += stale_files(result, self.path / folder)
        return files, stale

    def _write(self, files: Mapping[str, str], stale: Iterable[Path] = ()) -> None:
        self._written |= set(files)
        changed = {name: text for name, text in files.items() if not _holds(self.path / name, text)}
        write_files(self.path, changed | {WRITTEN: json.dumps(sorted(self._written))}, remove=stale)

    def _remove(self, file: Path) -> None:
        if file.resolve().is_relative_to(self.path.resolve()) and file.resolve() not in self._inputs:
            with suppress(OSError):
                file.unlink()
                file.parent.rmdir()


def _csv_files(tables: Mapping[str, ReportTable]) -> dict[str, str]:
    return {name: csv_text(list(table.columns), table.csv_rows()) for name, table in tables.items()}


def _holds(file: Path, text: str) -> bool:
    try:
        return file.read_bytes() == text.encode(errors="backslashreplace")
    except OSError:
        return False
