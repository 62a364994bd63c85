"""The one reader of tables: it matches the columns, and says where each fault is."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from wardflow.errors import Fault, InputError
from wardflow.files.tables.columns import TableFormat, advice_on_unread, match_columns
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.headers import best_headers, several_sheets, warn_of_unread_sheets
from wardflow.files.tables.sheets import Line, Sheet, read_sheets
from wardflow.files.tables.stray_rows import why_stray
from wardflow.files.values.names import Names, quoted
from wardflow.files.values.numbers import SPREADSHEET_ERRORS, UNCALCULATED, NumberParser
from wardflow_schemas.limits import MAX_TASKS

__all__ = ["Table", "TableFormat", "parse_cell", "read_table", "read_tables", "table_below"]

Value = TypeVar("Value")


@dataclass
class Table:
    path: Path
    sheet: Sheet
    header: Line
    rows: list[Line]
    filled: int  # the cells that a row of data has at least
    findings: Findings
    positions: Mapping[str, int] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    unread_titles: list[str] = field(default_factory=list)  # of the columns that hold data

    def text(self, row: Line, column: str) -> str:
        position = self.positions.get(column, len(row.cells))
        return (row.cells[position] if position < len(row.cells) else "") or self.defaults.get(column, "")

    def texts(self, *columns: str) -> Iterator[str]:
        return (self.text(row, column) for row in self.rows for column in columns)

    def numbers(self, *columns: str) -> NumberParser:
        return NumberParser(self.texts(*columns), self.sheet.separator)

    def about(self, row: Line | None, cause: str) -> Fault:
        """Of a whole row, or of the whole table."""
        return Fault(cause, self.path, row.number if row else None, sheet=self.sheet.label)

    def at(self, row: Line, column: str, cause: str) -> Fault:
        title = self.header.cells[self.positions[column]] if column in self.positions else column
        return Fault(cause, self.path, row.number, f"column {title}", self.sheet.label)

    def fault(self, row: Line, column: str, cause: str) -> None:
        self.findings.add(self.at(row, column, cause))

    def warn(self, row: Line, column: str, cause: str) -> None:
        self.findings.warnings.append(self.at(row, column, cause))

    def optional(self, row: Line, column: str, parse: Callable[[str], Value]) -> Value | None:
        """The cell's value; None if it is empty, or if it has a fault, which is then recorded."""
        text = self.text(row, column)
        try:
            return parse_cell(text, parse) if text else None
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def required(self, row: Line, column: str, parse: Callable[[str], Value]) -> Value | None:
        if not self.text(row, column):
            self.fault(row, column, "is empty")
        return self.optional(row, column, parse)

    def require_one(self, row: Line, columns: tuple[str, ...]) -> None:
        if not any(self.text(row, column) for column in columns):
            first, *others = [column for column in columns if column in self.positions] or columns[:1]
            self.fault(row, first, f"is empty; fill it in, or {' or '.join(others)}" if others else "is empty")

    def lenient(self, row: Line, column: str, parse: Callable[[str], Value]) -> Value | None:
        """The cell's value if it has one. No fault is recorded."""
        try:
            return parse_cell(text, parse) if (text := self.text(row, column)) else None
        except ValueError:
            return None

    def warn_of_unread(self, positions: list[int], lacking: Sequence[str] = ()) -> None:
        """Of the columns at these positions that hold data. One of them may be meant as a `lacking` one."""
        used = [at for at in positions if any(at < len(row.cells) and row.cells[at] for row in self.rows)]
        self.unread_titles = [self.header.cells[at] or f"number {at + 1}" for at in used]
        titles = ", ".join(
            quoted(self.header.cells[at]) if self.header.cells[at] else f"number {at + 1}" for at in used
        )
        if used:
            subject = (
                f"the column {titles} holds data, but is"
                if len(used) == 1
                else f"the columns {titles} hold data, but are"
            )
            advice = advice_on_unread(self.unread_titles, lacking)
            self.findings.warnings.append(self.about(self.header, f"{subject} not read{advice}"))

    def without_strays(self, rows: list[Line]) -> list[Line]:
        """The rows of data. Each other one is a fault."""
        causes = [why_stray(row, self.header, self.sheet.separator, self.filled) for row in rows]
        for row, cause in zip(rows, causes, strict=True):
            if cause:
                self.findings.add(self.about(row, cause))
        return [row for row, cause in zip(rows, causes, strict=True) if not cause]


def parse_cell(text: str, parse: Callable[[str], Value]) -> Value:
    if text == UNCALCULATED:
        raise ValueError("holds a formula that was never calculated; open the workbook and save it again")
    if text in SPREADSHEET_ERRORS:
        raise ValueError(f"holds the spreadsheet error {text}")
    return parse(text)


def read_table(path: Path, table_format: TableFormat, findings: Findings, expected: Collection[str] = ()) -> Table:
    """A file's one table. `expected` names help to tell the file's code page."""
    table, *others = read_tables(path, table_format, findings, expected)
    if others:
        raise InputError(several_sheets(path, [each.sheet for each in (table, *others)], "keep one to a file"))
    table.rows = table.without_strays(table.rows)
    return table


def read_tables(
    path: Path, table_format: TableFormat, findings: Findings, expected: Collection[str] = ()
) -> list[Table]:
    """A table for each sheet that has one. Stray rows are left in, for the caller to judge."""
    expected = [*expected, *table_format.titles.values()]
    sheets = read_sheets(path, findings, encoding=table_format.encoding, expected=expected)
    if table_format.sheet is not None and sheets and sheets[0].name is not None:
        names = Names(sheet.name or "" for sheet in sheets)
        if table_format.sheet not in names:
            raise InputError(Fault(f"has no sheet {quoted(table_format.sheet)}{names.hint(table_format.sheet)}", path))
        named = names.spelling(table_format.sheet)
        sheets = [sheet._replace(hidden=False) for sheet in sheets if sheet.name == named]
    found = best_headers(sheets, lambda line: table_format.count_needed(line.cells))
    if not found:
        titles = ", ".join(
            map(table_format.title, (*table_format.required, *(each[0] for each in table_format.choices)))
        )
        raise InputError(Fault(f"no header row was found; it needs the columns {titles}", path))
    warn_of_unread_sheets(path, sheets, [sheet for sheet, _ in found], table_format.least_columns, findings)
    return [_with_columns(path, sheet, header, table_format, findings) for sheet, header in found]


def table_below(path: Path, sheet: Sheet, header: Line, findings: Findings, *, filled: int) -> Table:
    """The lines below the header, without comments and repeats of it. A row of data has `filled` cells at least."""
    table = Table(path, sheet, header, [], filled, findings)
    for line in sheet.lines():
        comment = line.cells[0].partition(" ")[0] == "#" and sum(map(bool, line.cells)) < filled
        if line.number <= header.number or line.cells == header.cells or comment:
            continue
        if line.number in sheet.hidden_rows:
            cause = "is a hidden row, and is read like the others; delete it if it should not count"
            findings.warnings.append(table.about(line, cause))
        table.rows.append(line)
        if len(table.rows) > MAX_TASKS:
            raise InputError(Fault(f"has more than the limit of {MAX_TASKS:,} rows", path))
    return table


def _with_columns(path: Path, sheet: Sheet, header: Line, table_format: TableFormat, findings: Findings) -> Table:
    positions, faults = match_columns(header.cells, table_format)
    if faults:
        raise InputError(*findings.faults, *(Fault(cause, path, header.number, sheet=sheet.label) for cause in faults))
    table = table_below(path, sheet, header, findings, filled=table_format.least_columns)
    table.positions, table.defaults = positions, table_format.defaults
    unread = [
        at for at, title in enumerate(header.cells) if at not in positions.values() and not table_format.ignores(title)
    ]
    lacking = [column for column in table_format.columns if column not in positions]
    table.warn_of_unread(unread, lacking)
    return table
