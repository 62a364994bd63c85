"""What the readers of xlsx, ods and xls share: a sheet's cells, spelt as a CSV file would hold them."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field

from wardflow_schemas.clock import clock


@dataclass
class Worksheet:
    """Rows and columns count from 1."""

    name: str
    hidden: bool
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: Collection[int] = ()

    def merge_down(self, top: int, bottom: int, column: int) -> None:
        """A cell that is merged over several rows belongs to each of them."""
        if text := self.texts.get((top, column)):
            self.texts.update({(row, column): text for row in range(top, bottom + 1)})

    def rows(self) -> dict[int, list[str]]:
        rows: dict[int, list[str]] = {}
        for (row, column), text in sorted(self.texts.items()):
            cells = rows.setdefault(row, [])
            cells += [*[""] * (column - 1 - len(cells)), text]
        return rows


def cell_text(value: object) -> str:
    if isinstance(value, dt.timedelta):
        return clock(round(value.total_seconds()))
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could pass for a thousand
    return str(value)
