"""A text file or a workbook as rows of text, before anything is known about their meaning."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wardflow.errors import Fault, InputError
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.workbook import Worksheet
from wardflow.files.values.names import trimmed
from wardflow_schemas.limits import MAX_TASKS

TITLE_ROWS = 50  # how far down a header may stand
MAX_LINES = 1_100_000  # blank ones too; a spreadsheet may export all its 1,048,576 rows
MAX_LINE_LENGTH = 1_000_000
MAX_UNPACKED_BYTES = 128 * 2**20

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
    label: str | None = None  # its name, where messages need it to tell it from others
    hidden: bool = False
    hidden_rows: Collection[int] = ()

    def head(self) -> list[Line]:
        """The lines that may hold the header, as far as they can be read."""
        lines: list[Line] = []
        with suppress(InputError):  # the wrong separator makes nonsense of quotation marks
            lines.extend(islice(self.lines(), TITLE_ROWS))
        return lines


def read_sheets(
    path: Path, findings: Findings, *, encoding: str | None = None, expected: Collection[str] = ()
) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        book = _read_workbook(path, data)
        return [
            Sheet(
                partial(_filled, sheet.rows()),
                sheet.name,
                label=sheet.name if len(book) > 1 else None,
                hidden=sheet.hidden,
                hidden_rows=sheet.hidden_rows,
            )
            for sheet in book
        ]
    text = decode(path, data, encoding=encoding, expected=expected, findings=findings)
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


def _read_workbook(path: Path, data: bytes) -> list[Worksheet]:
    kind = "xlsx" if data.startswith(b"PK") else "xls"
    try:
        if kind == "xlsx":
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(Fault(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB", path))
                kind = "ods" if "content.xml" in archive.namelist() else kind
        # Each kind's library is slow to import.
        sheets: list[Worksheet] = import_module(f"wardflow.files.tables.{kind}").read_worksheets(data)
    except (InputError, ImportError):
        raise
    except Exception as error:  # the libraries let the errors of their zip, XML and style parsers through
        cause = f"is damaged, password-protected, or no {kind} workbook; save it again as plain xlsx or CSV"
        raise InputError(Fault(cause, path)) from error
    return sheets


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
