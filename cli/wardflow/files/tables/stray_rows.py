"""Rows below a header that are no rows of its table. Each gets one message, and not one for every cell."""

import re

from wardflow.files.tables.sheets import Line
from wardflow.files.values.names import name_key, quoted

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totaux|totale|sum|summe|somme)\b|gesamt|合计|总计|小计")
_UNIT = re.compile(r"[(\[].*[)\]]|m|s|sec|seconds|min|minutes|met(re|er)s|h+:mm(:ss)?|yes/no|-")
_FIGURE = re.compile(r"[\d.,: ]+")


def why_stray(row: Line, header: Line, separator: str | None, filled: int) -> str | None:
    """A row of data has `filled` cells at least."""
    if len(row.cells) > len(header.cells):
        advice = f"; a cell that holds {separator!r} needs quotation marks" if separator else ""
        return f"has {len(row.cells)} cells, but the header names {len(header.cells)} columns{advice}"
    cells = [cell for cell in row.cells if cell]
    if len(cells) > 1 and all(_UNIT.fullmatch(name_key(cell)) for cell in cells):
        return "looks like a row of units; delete it"
    if _is_total(cells, header, filled):
        return "looks like a row of totals; delete it"
    if len(cells) == 1 and filled > 2:
        return f"holds only {quoted(cells[0])}, so it looks like a note or a heading; delete it, or begin it with '# '"
    return None


def _is_total(cells: list[str], header: Line, filled: int) -> bool:
    """A row that is full enough to be data must have nothing but the word and its figures."""
    if len(cells) < filled:
        return any(_TOTAL.match(name_key(cell)) for cell in cells[:2])
    word, *figures = cells or [""]
    return bool(_TOTAL.fullmatch(name_key(word))) and word not in header.cells and all(map(_FIGURE.fullmatch, figures))
