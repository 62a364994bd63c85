"""A study's folder."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from wardflow.files import csv_text, day_csv, require_writable, write_files
from wardflow.reports.day.folder import result_files, stale_files
from wardflow.reports.study.html import study_report
from wardflow.reports.study.tables import study_tables
from wardflow.results.day import DayResult
from wardflow.sizing.advice import widened
from wardflow.sizing.results import Study

STEPS = ".resume"
WRITTEN = f"{STEPS}/written.json"  # what studies wrote here; any other file is the user's, and stays


class StudyFolder:
    """Each day is written as it finishes. But a finished study in the folder is replaced only at the end, at once."""

    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        require_writable(path)
        self.path, self.steps = path, path / STEPS
        self._inputs = {file.resolve() for file in inputs}
        self._holds_study = (path / "study.csv").exists()
        self._written: set[str] = set()
        with suppress(OSError, ValueError, TypeError):
            self._written = set(map(str, json.loads((path / WRITTEN).read_bytes())))

    def day_done(self, name: str, result: DayResult) -> None:
        if not self._holds_study:
            self._write(_day_files(name, result), stale_files(result, self.path / "days" / name))

    def finish(self, study: Study) -> None:
        files: dict[str, str] = {}
        stale: list[Path] = []
        for name, result in (study.given or study.replays).items():
            files |= _day_files(name, result)
            stale += stale_files(result, self.path / "days" / name)
        for name, advice in study.advice.items():
            if advice.minutes:
                day = study.replays[name]
                files[f"advice/{name}.csv"] = day_csv(widened(day.requests, advice.minutes), day.wall)
        for name, table in study_tables(study).items():
            files[name] = csv_text(list(table.columns), table.csv_rows())
        self._write(files | {"report.html": study_report(study)}, stale)
        for name in self._written - {*files, "report.html"}:
            self._remove(self.path / name)
        self._written = {*files, "report.html"}
        self._write({})

    def _write(self, files: Mapping[str, str], stale: Iterable[Path] = ()) -> None:
        self._written |= set(files)
        changed = {name: text for name, text in files.items() if not _holds(self.path / name, text)}
        write_files(self.path, changed | {WRITTEN: json.dumps(sorted(self._written))}, remove=stale)

    def _remove(self, file: Path) -> None:
        if file.resolve().is_relative_to(self.path.resolve()) and file.resolve() not in self._inputs:
            with suppress(OSError):
                file.unlink()
                file.parent.rmdir()


def _day_files(name: str, result: DayResult) -> dict[str, str]:
    files = result_files(result) | {"day.csv": day_csv(result.requests, result.wall)}
    return {f"days/{name}/{file}": text for file, text in files.items()}


def _holds(file: Path, text: str) -> bool:
    try:
        return file.read_bytes() == text.encode(errors="backslashreplace")
    except OSError:
        return False
