"""A table on the terminal."""

from wardflow.reports.common.table import ReportTable
from wardflow.terminal import printed_width

SHOWN_ROWS = 40


def aligned(table: ReportTable) -> list[str]:
    rows, numeric = [list(table.columns.values()), *table.shown(SHOWN_ROWS)], table.numeric()
    widths = [max(map(printed_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = [" " * (most - printed_width(cell)) for cell, most in zip(row, widths, strict=True)]
        cells = [pad + cell if right else cell + pad for cell, pad, right in zip(row, pads, numeric, strict=True)]
        lines.append(f"  {'  '.join(cells)}".rstrip())
    rest = len(table.rows) - SHOWN_ROWS
    return lines + [f"  and {rest:,} more, in the report"] * (rest > 0)
