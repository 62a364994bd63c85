"""Which sheets of a file hold a table, and on which line its header stands."""

from collections.abc import Callable
from pathlib import Path

from wardflow.errors import Fault, InputError
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.sheets import Line, Sheet


def find_header(
    path: Path, sheets: list[Sheet], score: Callable[[Line], float], findings: Findings
) -> tuple[Sheet, Line] | None:
    """The first line with the highest score, and the sheet or the separator that gives it."""
    found = best_headers(sheets, score)
    if len(found) > 1:
        raise InputError(several_sheets(path, [sheet for sheet, _ in found], "keep one to a file"))
    for sheet, header in found:
        warn_of_unread_sheets(path, sheets, [sheet], len(header.cells), findings)
    return found[0] if found else None


def several_sheets(path: Path, sheets: list[Sheet], advice: str) -> Fault:
    return Fault(
        f"the sheets {' and '.join(repr(sheet.name) for sheet in sheets)} each hold such a table; {advice}", path
    )


def best_headers(sheets: list[Sheet], score: Callable[[Line], float]) -> list[tuple[Sheet, Line]]:
    """The first line with the highest score of all, on each visible sheet that has one."""
    scored = [(score(line), sheet, line) for sheet in sheets if not sheet.hidden for line in sheet.head()]
    best = max((points for points, _, _ in scored), default=0)
    winners: dict[str | None, tuple[Sheet, Line]] = {}
    for points, sheet, line in scored:
        if points == best > 0:
            winners.setdefault(sheet.name, (sheet, line))
    return list(winners.values())


def warn_of_unread_sheets(path: Path, sheets: list[Sheet], read: list[Sheet], width: int, findings: Findings) -> None:
    """Of those with a line about as wide as the table. A cover or a few notes are not worth a warning."""
    for sheet in sheets:
        unread = sheet.name not in {each.name for each in read}
        if unread and any(sum(map(bool, line.cells)) >= max(width - 2, 3) for line in sheet.head()):
            why = "it is hidden" if sheet.hidden else f"it lacks columns that {read[0].name!r} has"
            findings.warnings.append(Fault(f"holds a table, but is not read, as {why}", path, sheet=sheet.name))
