"""A table that is defined once, and shown both on a page and as CSV."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

Cell = str | int | float


@dataclass(frozen=True)
class ReportTable:
    columns: dict[str, str]  # the name in the CSV file, and the heading on the page
    rows: Sequence[Sequence[Cell]]
    prices: tuple[str, ...] = ()  # columns that show cents or none, never tenths

    def priced_in(self, currency: str, *columns: str) -> Self:
        """With the currency in the headings of those columns."""
        headings = {name: f"{self.columns[name]}, {currency}" for name in columns if currency}
        return replace(self, columns=self.columns | headings, prices=columns)

    def without(self, *columns: str) -> Self:
        kept = [at for at, name in enumerate(self.columns) if name not in columns]
        headings = {name: heading for name, heading in self.columns.items() if name not in columns}
        return replace(self, columns=headings, rows=[[row[at] for at in kept] for row in self.rows])

    def only(self, *columns: str) -> Self:
        return self.without(*(name for name in self.columns if name not in columns))

    def column(self, name: str) -> list[Cell]:
        at = list(self.columns).index(name)
        return [row[at] for row in self.rows]

    def csv_rows(self) -> list[list[Cell]]:
        """With whole numbers written without a fraction."""
        return [
            [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in self.rows
        ]

    def numeric(self) -> list[bool]:
        return [any(not isinstance(row[column], str) for row in self.rows) for column in range(len(self.columns))]

    def shown(self, limit: int) -> list[list[str]]:
        """The first rows as text, with the same number of decimals all down a column."""
        rows = self.rows[:limit]
        decimals = [max((_decimals(row[at]) for row in rows), default=0) for at in range(len(self.columns))]
        decimals = [
            2 if most and name in self.prices else most for name, most in zip(self.columns, decimals, strict=True)
        ]
        return [
            [
                cell if isinstance(cell, str) else f"{cell:,.{places}f}"
                for cell, places in zip(row, decimals, strict=True)
            ]
            for row in rows
        ]


def _decimals(cell: Cell) -> int:
    return len(f"{cell:.2f}".rstrip("0").partition(".")[2]) if isinstance(cell, float) else 0


def percentage(part: float, whole: float) -> float:
    return round(100 * part / whole, 1) if whole else 0.0


def minutes(seconds: float) -> float:
    return round(seconds / 60, 1)
