"""A matrix of distances."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardflow.errors import Fault, InputError
from wardflow.files.tables.findings import Findings
from wardflow.files.tables.headers import find_header
from wardflow.files.tables.sheets import Line, read_sheets
from wardflow.files.tables.table import parse_cell, table_below
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.numbers import NumberParser, word_key
from wardflow_schemas.limits import MAX_METRES, MAX_PLACES
from wardflow_schemas.site import Stretch

_NO_WAY = {"-", "–", "—", "x", "X"}


class Ways(NamedTuple):
    """What a matrix or a floor plan says about getting from place to place."""

    places: tuple[str, ...]  # sorted, so that the order of a file's rows and columns changes no plan
    seconds: NDArray[np.float64]  # NaN where there is no way
    stretches: tuple[Stretch, ...] = ()  # of a floor plan


def require_few_places(count: int, path: Path) -> None:
    if count > MAX_PLACES:
        raise InputError(Fault(f"has {count:,} places; the limit is {MAX_PLACES:,}", path))


def read_distances(path: Path, speed: float, depot: str, findings: Findings) -> Ways:
    sheets = read_sheets(path, findings, expected=[depot])
    found = find_header(path, sheets, lambda line: _header_score(line, depot), findings)
    if found is None:
        raise InputError(Fault("no header row was found; it needs a column place, then one for each place", path))
    sheet, header = found
    require_few_places(sum(map(bool, header.cells)) - 1, path)
    table = table_below(path, sheet, header, findings, filled=sum(map(bool, header.cells)) - 1)
    rows = table.without_strays(table.rows)
    label = _label_column(header, rows)
    by_place = _rows_by_place(path, rows, label, findings)
    columns = _place_columns(path, header, label, by_place, findings)
    if not findings.faults:
        table.warn_of_unread(sorted(set(range(len(header.cells))) - {label, *columns.values()}))
    places = tuple(sorted(columns, key=name_key))

    positions = [columns[place] for place in places]
    own_rows = [by_place.get(name_key(place)) for place in places]
    grid = [[_cell(row, at) for at in positions] if row else [] for row in own_rows]
    parse = NumberParser((cell for cells in grid for cell in cells), sheet.separator).up_to(MAX_METRES)
    parsed = dict.fromkeys(_NO_WAY, np.nan)
    metres = np.zeros((len(places), len(places)))
    for origin, (row, cells) in enumerate(zip(own_rows, grid, strict=True)):
        for destination, cell in enumerate(cells):
            if origin == destination and (not cell or cell in _NO_WAY):
                continue
            try:
                if not cell:
                    raise ValueError("is empty; give the metres, or - if there is no way")
                if cell not in parsed:
                    parsed[cell] = parse_cell(cell, parse)
                metres[origin, destination] = parsed[cell]
            except ValueError as error:
                findings.add(Fault(str(error), path, row and row.number, f"column {places[destination]}"))
    with np.errstate(over="ignore"):
        return Ways(places, metres / speed)


def _cell(row: Line, position: int) -> str:
    return row.cells[position] if position < len(row.cells) else ""


def _holds_distances(cells: list[str]) -> bool:
    return any(cells) and all(not cell or cell in _NO_WAY or cell[0].isdigit() for cell in cells)


def _header_score(line: Line, depot: str) -> int:
    """A header names the depot, and not as a row's label. Its corner may read `place`, anything else, or nothing."""
    if len(line.cells) < 2:
        return 0
    titled = any(word_key(cell) == "place" for cell in line.cells if len(cell) < 10)
    return 1 + 2 * titled + 2 * (depot in Names(line.cells[1:])) + (not line.cells[0])


def _label_column(header: Line, rows: list[Line]) -> int:
    """The column that names each row's place."""
    keys = [word_key(cell) for cell in header.cells]
    if "place" in keys:
        return keys.index("place")
    return min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)


def _rows_by_place(path: Path, rows: list[Line], label: int, findings: Findings) -> dict[str, Line]:
    by_place: dict[str, Line] = {}
    for row in rows:
        try:
            name = parse_cell(_cell(row, label), parse_name)
            first = by_place.setdefault(name_key(name), row)
            if first is not row:
                raise ValueError(f"{quoted(name)} already has a row, on line {first.number}")
        except ValueError as error:
            findings.add(Fault(str(error), path, row.number, "column place"))
    return by_place


def _place_columns(path: Path, header: Line, label: int, rows: dict[str, Line], findings: Findings) -> dict[str, int]:
    """Each place's position. A column that has no row and holds no numbers is a remark."""
    columns: dict[str, int] = {}
    seen: set[str] = set()
    row_names = Names(_cell(row, label) for row in rows.values())
    for position, title in enumerate(header.cells):
        if position == label or not title:
            continue
        try:
            name = parse_cell(title, parse_name)
            if name_key(name) in seen:
                raise ValueError(f"{quoted(name)} has two columns")
            seen.add(name_key(name))
            if name_key(name) in rows:
                columns[name] = position
            elif position > label and _holds_distances([_cell(row, position) for row in rows.values()]):
                raise ValueError(f"{quoted(name)} has a column but no row{row_names.hint(name)}")
        except ValueError as error:
            findings.add(Fault(str(error), path, header.number))
    titles = Names(title for position, title in enumerate(header.cells) if title and position != label)
    for key, row in rows.items():
        if key not in seen:
            name = _cell(row, label)
            findings.add(Fault(f"{quoted(name)} has a row but no column{titles.hint(name)}", path, row.number))
    if not rows:
        findings.add(Fault("has no rows below its header", path, header.number))
    return columns
