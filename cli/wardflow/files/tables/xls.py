"""Excel's workbooks up to 2003."""

import datetime as dt
import io
from typing import Any

import xlrd

from wardflow.files.tables.workbook import Worksheet, cell_text

LONGEST_TIME = 366  # days; a date cell below that is a time since the day's start


def read_worksheets(data: bytes) -> list[Worksheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [_worksheet(sheet, book.datemode) for sheet in book.sheets()]


def _worksheet(sheet: Any, datemode: int) -> Worksheet:
    texts = {
        (row, column): _text(cell, datemode)
        for row, cells in enumerate(sheet.get_rows(), 1)
        for column, cell in enumerate(cells, 1)
        if cell.value != ""
    }
    hidden_rows = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
    read = Worksheet(sheet.name, bool(sheet.visibility), texts, hidden_rows)
    for top, bottom, left, _ in sheet.merged_cells:
        read.merge_down(top + 1, bottom, left + 1)
    return read


def _text(cell: Any, datemode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell_text(cell.value)
    if cell.value < LONGEST_TIME:
        return cell_text(dt.timedelta(days=cell.value))
    return cell_text(xlrd.xldate_as_datetime(cell.value, datemode))
