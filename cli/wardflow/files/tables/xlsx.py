"""The cells of an xlsx workbook, spelt as a CSV file would hold them."""

import datetime as dt
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl

from wardflow.errors import Fault, InputError
from wardflow.files.values.numbers import UNCALCULATED
from wardflow_schemas.clock import clock

MAX_UNPACKED_BYTES = 128 * 2**20


def read_workbook(path: Path, data: bytes) -> dict[str, dict[int, list[str]]]:
    """The rows of each visible sheet, by their number."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(Fault(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB", path))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
        visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: _rows(sheet, formulas[sheet.title], values.epoch) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip, XML and style parsers through
        raise InputError(Fault("is damaged, or is no xlsx workbook; save it again as xlsx or CSV", path)) from error


def _rows(sheet: Any, formulas: Any, epoch: dt.datetime) -> dict[int, list[str]]:
    # The public iterators fill in every cell up to the last formatted one, which may be billions.
    texts = {at: _text(cell.value, epoch) for at, cell in sheet._cells.items() if cell.value is not None}
    for at, cell in formulas._cells.items():
        if cell.data_type == "f" and at not in texts and sheet.cell(*at).data_type == "n":
            texts[at] = UNCALCULATED
    for merged in sheet.merged_cells.ranges:
        if text := texts.get((merged.min_row, merged.min_col)):
            texts.update({(row, merged.min_col): text for row in range(merged.min_row, merged.max_row + 1)})
    rows: dict[int, list[str]] = {}
    for (row, column), text in sorted(texts.items()):
        cells = rows.setdefault(row, [])
        cells += [*[""] * (column - 1 - len(cells)), text]
    return rows


def _text(value: object, epoch: dt.datetime) -> str:
    if isinstance(value, dt.datetime) and epoch.year == value.year == 1904:
        value = value - epoch  # a time past 24:00, in a workbook from an old Mac
    if isinstance(value, dt.timedelta):
        return clock(round(value.total_seconds()))
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could pass for a thousand
    return str(value)
