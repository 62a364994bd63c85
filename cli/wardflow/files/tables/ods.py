"""LibreOffice's workbooks. Calamine reads the values; merged cells, hidden rows and errors are looked up here."""

import datetime as dt
import io
import re
import zipfile
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from wardflow.files.tables.workbook import Worksheet, cell_text

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_ROWS = 2**20  # that a sheet has
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def read_worksheets(data: bytes) -> list[Worksheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = ElementTree.fromstring(archive.read("content.xml"))
    tables = {table.get(f"{_TABLE}name"): table for table in content.iter(f"{_TABLE}table")}
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about in book.sheets_metadata:
        rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        texts = {
            (row, column): _text(value)
            for row, values in enumerate(rows, 1)
            for column, value in enumerate(values, 1)
            if value != ""
        }
        sheets.append(Worksheet(about.name, about.visible != SheetVisibleEnum.Visible, texts))
        _add_layout(sheets[-1], tables[about.name], len(rows))
    return sheets


def _text(value: object) -> str:
    """Calamine leaves a time from 24:00 on as the file spells it."""
    if isinstance(value, str) and (parts := _DURATION.fullmatch(value)):
        value = dt.timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
    return cell_text(value)


def _add_layout(sheet: Worksheet, table: ElementTree.Element, last_row: int) -> None:
    hidden_rows: set[int] = set()
    row = 1
    for element in table.iter(f"{_TABLE}table-row"):
        following = row + _count(element, "number-rows-repeated")
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            hidden_rows.update(range(row, min(following, last_row + 1)))
        column = 1
        for cell in element:
            repeats = _count(cell, "number-columns-repeated")
            if cell.get(_VALUE_TYPE) == "error":
                sheet.texts.update({(row, column + at): "".join(cell.itertext()) for at in range(repeats)})
            if (spanned := _count(cell, "number-rows-spanned")) > 1:
                sheet.merge_down(row, row + spanned - 1, column)
            column += repeats
        row = following
    sheet.hidden_rows = hidden_rows


def _count(element: ElementTree.Element, attribute: str) -> int:
    return min(int(element.get(_TABLE + attribute, 1)), _MOST_ROWS)
