"""The one reader of tables: it finds the header, matches the columns and says where each fault is."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import Path
from typing import TypeVar

from wardflow.errors import Fault, InputError
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.sheets import Line, Sheet, read_sheets
from wardflow.files.values.names import Names, quoted
from wardflow.files.values.numbers import SPREADSHEET_ERRORS, UNCALCULATED, NumberParser, word_key
from wardflow_schemas.limits import MAX_TASKS

Value = TypeVar("Value")


@dataclass(frozen=True)
class TableFormat:
    """The columns that a kind of file has, and what a mapping says about one file of that kind."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    incidental: tuple[str, ...] = ()  # optional too, but a title that resembles one is not taken for a typo
    titles: Mapping[str, str] = field(default_factory=dict)  # the file's own title for a column
    defaults: Mapping[str, str] = field(default_factory=dict)  # for an empty or missing cell
    encoding: str | None = None
    sheet: str | None = None

    def key(self, column: str) -> str:
        return _title_key(self.titles.get(column, column))


@dataclass(frozen=True)
class Table:
    path: Path
    header: Line
    rows: list[Line]
    separator: str | None
    findings: Findings
    positions: Mapping[str, int] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)

    def text(self, row: Line, column: str) -> str:
        position = self.positions.get(column, len(row.cells))
        return (row.cells[position] if position < len(row.cells) else "") or self.defaults.get(column, "")

    def texts(self, *columns: str) -> Iterator[str]:
        return (self.text(row, column) for row in self.rows for column in columns)

    def numbers(self, *columns: str) -> NumberParser:
        return NumberParser(self.texts(*columns), self.separator)

    def at(self, row: Line, column: str, cause: str) -> Fault:
        title = self.header.cells[self.positions[column]] if column in self.positions else column
        return Fault(cause, self.path, row.number, f"column {title}")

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

    def unread_titles(self) -> list[str]:
        read = set(self.positions.values())
        return [title for position, title in enumerate(self.header.cells) if title and position not in read]


def parse_cell(text: str, parse: Callable[[str], Value]) -> Value:
    if text == UNCALCULATED:
        raise ValueError("holds a formula that was never calculated; open the workbook and save it again")
    if text in SPREADSHEET_ERRORS:
        raise ValueError(f"holds the spreadsheet error {text}")
    return parse(text)


def read_table(path: Path, table_format: TableFormat, findings: Findings, expected: Collection[str] = ()) -> Table:
    """A table with named columns. `expected` names help to tell the file's code page."""
    wanted = {table_format.key(column) for column in table_format.required}
    sheets = read_sheets(path, encoding=table_format.encoding, expected=[*expected, *table_format.titles.values()])
    if table_format.sheet is not None and sheets and sheets[0].name is not None:
        names = Names(sheet.name or "" for sheet in sheets)
        if table_format.sheet not in names:
            raise InputError(Fault(f"has no sheet {quoted(table_format.sheet)}{names.hint(table_format.sheet)}", path))
        sheets = [sheet for sheet in sheets if sheet.name == names.spelling(table_format.sheet)]
    found = find_header(path, sheets, lambda line: len(wanted & {_title_key(cell) for cell in line.cells}))
    if found is None:
        titles = ", ".join(table_format.titles.get(column, column) for column in table_format.required)
        raise InputError(Fault(f"no header row was found; it needs the columns {titles}", path))
    sheet, header = found
    positions = _match_columns(path, header, table_format, findings)
    rows = read_rows(path, sheet, header, findings, filled=len(wanted))
    return Table(path, header, rows, sheet.separator, findings, positions, table_format.defaults)


def find_header(path: Path, sheets: list[Sheet], score: Callable[[Line], float]) -> tuple[Sheet, Line] | None:
    """The first line with the highest score, and the sheet or the separator that gives it."""
    scored = [(score(line), sheet, line) for sheet in sheets for line in sheet.head()]
    best = max((points for points, _, _ in scored), default=0)
    if not best:
        return None
    winners = [(sheet, line) for points, sheet, line in scored if points == best]
    names = list(dict.fromkeys(sheet.name for sheet, _ in winners))
    if len(names) > 1:
        listed = " and ".join(repr(name) for name in names)
        raise InputError(Fault(f"the sheets {listed} each hold such a table; keep one to a file", path))
    return winners[0]


def read_rows(path: Path, sheet: Sheet, header: Line, findings: Findings, *, filled: int) -> list[Line]:
    """The lines below the header, without comments and repeats of it. A row of data has `filled` cells at least."""
    rows = []
    for line in sheet.lines():
        comment = line.cells[0].partition(" ")[0] == "#" and sum(map(bool, line.cells)) < filled
        if line.number <= header.number or line.cells == header.cells or comment:
            continue
        if len(line.cells) > len(header.cells):
            cause = f"has {len(line.cells)} cells, but the header names {len(header.cells)} columns"
            advice = f"; a cell that holds {sheet.separator!r} needs quotation marks" if sheet.separator else ""
            findings.add(Fault(cause + advice, path, line.number))
            continue
        rows.append(line)
        if len(rows) > MAX_TASKS:
            raise InputError(Fault(f"has more than the limit of {MAX_TASKS:,} rows", path))
    return rows


def _title_key(title: str) -> str:
    key = word_key(title).lstrip("#")
    return "metres" if key == "meters" else key


def _match_columns(path: Path, header: Line, table_format: TableFormat, findings: Findings) -> dict[str, int]:
    keys = [_title_key(cell) for cell in header.cells]
    checked = (*table_format.required, *table_format.optional)
    positions = {
        name: keys.index(table_format.key(name))
        for name in (*checked, *table_format.incidental)
        if table_format.key(name) in keys
    }
    faults = [
        f"the column {header.cells[at]!r} is there twice" for at in positions.values() if keys.count(keys[at]) > 1
    ]
    missing = [column for column in table_format.required if column not in positions]
    for title, key in zip(header.cells, keys, strict=True):
        if not key or keys.index(key) in positions.values():
            continue
        for column in checked:
            settled = column in positions or column in table_format.defaults
            if _near_miss(key, table_format.key(column), settled=settled):
                meant = table_format.titles.get(column, column)
                faults.append(f"the column {quoted(title)} looks like a slip for {meant!r}; correct or rename it")
                missing = [other for other in missing if other != column]
                break
    faults += [f"the column {table_format.titles.get(column, column)!r} is missing" for column in missing]
    if faults:
        raise InputError(*findings.faults, *(Fault(cause, path, header.number) for cause in dict.fromkeys(faults)))
    return positions


def _near_miss(key: str, column: str, *, settled: bool) -> bool:
    """Whether a title looks like a typo for `column`. `release note` does, unless `release` is `settled` already."""
    likeness = SequenceMatcher(None, key[:100], column).ratio()
    if settled:
        return likeness > 0.9 and not key.startswith(column)
    return likeness >= 0.75 or (min(len(key), len(column)) >= 4 and (column in key or column.startswith(key)))
