"""Numbers, flags and choices as spreadsheets write them. A parser raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import TypeVar

from wardflow.files.values.names import name_key, quoted

Choice = TypeVar("Choice", bound=str)

UNCALCULATED = "#UNCALCULATED!"
SPREADSHEET_ERRORS = frozenset(
    {UNCALCULATED, "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#NV", "#BEZUG!"}
)

_PLAIN = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WHOLE = re.compile(r"\+?(\d{1,9})(?:[.,]0{1,2})?", re.ASCII)
_YES = {"yes", "y", "true", "1", "x", "oui", "vrai", "ja", "wahr", "是"}
_NO = {"no", "n", "false", "0", "non", "faux", "nein", "falsch", "否"}


class NumberParser:
    """Reads the numbers of one table. Its other cells tell whether the comma in 1,234 is a decimal mark."""

    def __init__(self, cells: Iterable[str], separator: str | None) -> None:
        marks = {_decimal_mark(cell) for cell in set(cells) if not cell.isdigit()} - {None}
        self._plain_csv = not marks and separator == ","
        self._mark = marks.pop() if len(marks) == 1 else None

    def up_to(self, limit: float) -> Callable[[str], float]:
        def parse(cell: str) -> float:
            number = self._parse(cell)
            if number > limit:
                raise ValueError(f"{quoted(cell)} is above the limit of {limit:,.0f}")
            return number

        return parse

    def _parse(self, cell: str) -> float:
        if cell.isascii() and cell.isdigit():
            return float(cell)
        text = unicodedata.normalize("NFKC", cell)
        if either := _EITHER.fullmatch(text):
            if self._plain_csv and either[1] == ".":
                return float(text)
            if self._mark is None:
                whole = text.replace(either[1], "")
                raise ValueError(f"{text!r} is ambiguous; write {whole} for thousands, or {text}0 for decimals")
            return float(text.replace(either[1], "." if either[1] == self._mark else ""))
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        negative = text.startswith(("-", "−")) and _PLAIN.fullmatch(text[1:])
        raise ValueError(f"{quoted(cell)} is {'negative' if negative else 'not a number'}")


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves, if any."""
    if _EITHER.fullmatch(cell):
        return None
    if grouped := _GROUPED.fullmatch(cell):
        return cell[grouped.end(1)] if grouped[3] else {",": ".", ".": ","}.get(grouped[2])
    return next((mark for mark in ".," if mark in cell), None) if _PLAIN.fullmatch(cell) else None


def parse_whole(cell: str) -> int:
    if whole := _WHOLE.fullmatch(unicodedata.normalize("NFKC", cell)):
        return int(whole[1])
    raise ValueError(f"{quoted(cell)} is not a whole number from 0 to 999999999")


def parse_flag(cell: str) -> bool:
    if name_key(cell) not in _YES | _NO:
        raise ValueError(f"{quoted(cell)} is neither yes nor no")
    return name_key(cell) in _YES


def one_of(choices: tuple[Choice, ...]) -> Callable[[str], Choice]:
    by_key = {word_key(choice): choice for choice in choices}

    def parse(cell: str) -> Choice:
        if word_key(cell) not in by_key:
            raise ValueError(f"{quoted(cell)} is not one of {', '.join(choices)}")
        return by_key[word_key(cell)]

    return parse


def word_key(word: str) -> str:
    """Equal for `cart_type`, `Cart type` and `CartType`."""
    return re.sub(r"[ _-]", "", name_key(word))
