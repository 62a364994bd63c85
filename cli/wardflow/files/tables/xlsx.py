"""Excel's workbooks since 2007."""

import datetime as dt
import io
import warnings
from typing import Any

import openpyxl

from wardflow.files.tables.workbook import Worksheet, cell_text
from wardflow.files.values.numbers import UNCALCULATED


def read_worksheets(data: bytes) -> list[Worksheet]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    return [_worksheet(sheet, formulas[sheet.title], values.epoch) for sheet in values.worksheets]


def _worksheet(sheet: Any, formulas: Any, epoch: dt.datetime) -> Worksheet:
    # The public iterators fill in every cell up to the last formatted one, which may be billions.
    texts = {at: _text(cell.value, epoch) for at, cell in sheet._cells.items() if cell.value is not None}
    for at, cell in formulas._cells.items():
        if cell.data_type == "f" and at not in texts and sheet.cell(*at).data_type == "n":
            texts[at] = UNCALCULATED
    hidden_rows = {number for number, row in sheet.row_dimensions.items() if row.hidden or row.height == 0}
    read = Worksheet(sheet.title, sheet.sheet_state != "visible", texts, hidden_rows)
    for merged in sheet.merged_cells.ranges:
        read.merge_down(merged.min_row, merged.max_row, merged.min_col)
    return read


def _text(value: object, epoch: dt.datetime) -> str:
    if isinstance(value, dt.datetime) and epoch.year == value.year == 1904:
        value = value - epoch  # a time past 24:00, in a workbook from an old Mac
    return cell_text(value)
