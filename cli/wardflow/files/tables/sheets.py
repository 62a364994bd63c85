"""A CSV, TSV or xlsx file as rows of text, before anything is known about their meaning."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wardflow.errors import Fault, InputError
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.values.names import trimmed
from wardflow_schemas.limits import MAX_TASKS

TITLE_ROWS = 50  # how far down a header may stand
MAX_LINES = 1_100_000  # blank ones too; a spreadsheet may export all its 1,048,576 rows
MAX_LINE_LENGTH = 1_000_000

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)


class Line(NamedTuple):
    number: int
    cells: list[str]  # trimmed, and without the empty ones at the end


class Sheet(NamedTuple):
    """One way to read a file: a workbook's sheet, or text split at one separator."""

    lines: Callable[[], Iterator[Line]]
    name: str | None = None
    separator: str | None = None

    def head(self) -> list[Line]:
        """The lines that may hold the header, as far as they can be read."""
        lines: list[Line] = []
        with suppress(InputError):  # the wrong separator makes nonsense of quotation marks
            lines.extend(islice(self.lines(), TITLE_ROWS))
        return lines


def read_sheets(path: Path, *, encoding: str | None = None, expected: Collection[str] = ()) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from wardflow.files.tables.xlsx import read_workbook  # openpyxl is slow to import

        return [Sheet(partial(_filled, rows), name) for name, rows in read_workbook(path, data).items()]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Fault("is an old or password-protected Excel file; save it as plain xlsx or CSV", path))
    text = decode(path, data, encoding=encoding, expected=expected)
    if not text.strip():
        raise InputError(Fault("is empty", path))
    if text.count("\n") > MAX_LINES:
        raise InputError(Fault(f"has more than the limit of {MAX_TASKS:,} rows", path))
    if max(map(len, text.split("\n"))) > MAX_LINE_LENGTH:
        raise InputError(Fault(f"has a line of more than {MAX_LINE_LENGTH:,} characters, so it is no table", path))
    separators = _SEPARATORS
    if (declared := _SEPARATOR_LINE.match(text)) and declared[1] not in '" ':
        separators, text = declared[1], text[declared.end() :]
    return [Sheet(partial(_split, path, text, separator), separator=separator) for separator in separators]


def _line(number: int, cells: list[str]) -> Line:
    cells = [trimmed(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Line(number, cells)


def _filled(rows: dict[int, list[str]]) -> Iterator[Line]:
    return (line for number, cells in rows.items() if (line := _line(number, cells)).cells)


def _split(path: Path, text: str, separator: str) -> Iterator[Line]:
    unpadded = re.sub(rf'" +(?=[{re.escape(separator)}\n]|\Z)', '"', text) if '" ' in text else text
    lines = io.StringIO(unpadded).readlines()
    read = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    reader = read(lines, strict=True)
    while (number := reader.line_num + 1) <= len(lines):
        try:
            cells = next(reader)
            if reader.line_num > number and _holds_rows(cells, separator):
                raise csv.Error
        except csv.Error as error:
            if "limit" in str(error):
                raise InputError(
                    Fault("a cell is too long, or its quotation marks do not pair up", path, number)
                ) from None
            if (
                reader.line_num > number
                or lines[number - 1].count('"') % 2
                or len(lines[number - 1]) > csv.field_size_limit()
            ):
                raise InputError(Fault("a cell's quotation marks do not pair up", path, number)) from None
            cells = next(read([lines[number - 1]]))  # text that only begins with a quotation: "Rush" orders
        if (line := _line(number, cells)).cells:
            yield line


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether a stray quotation mark has drawn the following rows into a cell."""
    return any("\n" in cell and cell.count(separator) >= max(len(cells) - 1, 2) for cell in cells)
