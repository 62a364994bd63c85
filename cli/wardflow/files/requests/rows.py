"""What days and catalogues share: rows of tasks, gathered into requests."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from wardflow.errors import Fault
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.numbers import one_of, parse_whole
from wardflow.files.values.times import DAY
from wardflow_schemas.clock import short_clock
from wardflow_schemas.day import PRIORITIES, Priority, Request
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_TASKS_IN_REQUEST

Value = TypeVar("Value")

OVERNIGHT = 12 * 3600  # 00:20 after 23:50 is on the next day, as is any time that is then at most this much later
MAX_QUANTITY = 10_000
SUFFIX_LENGTH = 30  # kept free in an id for the numbers of its copies

_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d", re.IGNORECASE)


class WrittenTask(NamedTuple):
    row: Line
    number: int
    origin: str
    destination: str


class RequestRows(NamedTuple):
    """The rows of one request in the order of its tasks, with the cells that days and catalogues both have."""

    id: str
    cart_type: str
    priority: Priority
    tasks: list[WrittenTask]
    quantity: int
    places_known: bool

    @property
    def rows(self) -> list[Line]:
        return [task.row for task in self.tasks]


class RequestRowsReader:
    """An unknown name is kept as typed. A faulty cell is recorded and gets a placeholder, so the rest is still read."""

    def __init__(self, table: Table, places: Names, cart_types: Names, renamed: Mapping[str, str]) -> None:
        self._table, self._places, self._cart_types, self._renamed = table, places, cart_types, renamed
        self._priority = one_of(PRIORITIES)

    def read(self, rows: Sequence[Line]) -> RequestRows:
        table = self._table
        name, numbered = _numbered(table, rows)
        rows = [row for _, row in numbered]
        cart_type = shared(table, rows, "cart_type", self._cart_type, required=True)
        tasks = [WrittenTask(row, number, self._place(row, "from"), self._place(row, "to")) for number, row in numbered]
        priority = shared(table, rows, "priority", lambda cell: self._priority(self._ours(cell)))
        quantity = shared(table, rows, "quantity", _parse_quantity)
        if quantity not in (None, 1):
            require_room_for_numbers(table, rows[0], name)
        known = all(task.origin in self._places and task.destination in self._places for task in tasks)
        quantity = 1 if quantity is None else quantity
        return RequestRows(name, cart_type or "", priority or "routine", tasks, quantity, known)

    def _ours(self, cell: str) -> str:
        name = parse_name(cell)
        return self._renamed.get(name_key(name), name)

    def _cart_type(self, cell: str) -> str:
        return self._cart_types.spelling(self._ours(cell))

    def _place(self, row: Line, column: str) -> str:
        return self._places.spelling(self._table.required(row, column, self._ours) or "")


def alike(request: Request, quantity: int) -> list[Request]:
    """That many requests, each with a cart of its own: `Lunch #1`, `Lunch #2`. A single one keeps its id."""
    if quantity == 1:
        return [request]
    return [replace(request, id=f"{request.id} #{n:0{len(str(quantity))}}") for n in range(1, quantity + 1)]


def require_room_for_numbers(table: Table, row: Line, name: str) -> None:
    if len(name) > (limit := MAX_NAME_LENGTH - SUFFIX_LENGTH):
        table.fault(row, "request", f"is too long to be numbered; the limit is {limit} characters")


def shared(
    table: Table, rows: Sequence[Line], column: str, parse: Callable[[str], Value], *, required: bool = False
) -> Value | None:
    """A value of the whole request. One row may give it for all, but no two may differ."""
    if required and not any(table.text(row, column) for row in rows):
        table.fault(rows[0], column, "is empty")
    return agreed(table, column, [(row, table.optional(row, column, parse)) for row in rows])


def agreed(table: Table, column: str, values: Sequence[tuple[Line, Value | None]]) -> Value | None:
    """The first value that is given. Any that differs from it is a fault."""
    given = [(row, value) for row, value in values if value is not None]
    for row, value in given[1:]:
        if value != given[0][1]:
            first = given[0][0]
            here, there = (quoted(table.text(line, column)) for line in (row, first))
            table.fault(row, column, f"is {here}, but {there} on line {first.number}; a request has only one")
    return given[0][1] if given else None


def unknown_names(table: Table, request: RequestRows, places: Names, cart_types: Names) -> Iterator[Fault]:
    named = [(request.rows[0], "cart_type", request.cart_type, cart_types, "cart type")]
    for task in request.tasks:
        named += [(task.row, "from", task.origin, places, "place"), (task.row, "to", task.destination, places, "place")]
    for row, column, name, known, kind in named:
        if name and known and name not in known:
            yield table.at(row, column, f"{quoted(name)} is not a {kind} of the site{known.hint(name)}")


def past_midnight(time: int, after: int) -> bool:
    """Whether a clock time that seems to come before `after` is on the next day."""
    return time < after <= time + DAY <= after + OVERNIGHT


def doubt_next_day(table: Table, row: Line, opens: int, previous: int) -> None:
    """Of a task that is over before the one above it begins. Supper carts are often fetched the next morning."""
    meant = short_clock(opens + DAY * math.ceil((previous - opens) / DAY))
    table.warn(row, "earliest", f"is before the task that it follows; if it is on the next day, write {meant}")


def _parse_id(cell: str) -> str:
    if _ROUNDED_ID.fullmatch(cell):
        raise ValueError(f"{quoted(cell)} is an id that a spreadsheet has rounded; format the column as text")
    return parse_name(cell)


def _parse_quantity(cell: str) -> int:
    with suppress(ValueError):
        if (quantity := parse_whole(cell)) <= MAX_QUANTITY:
            return quantity
    raise ValueError(f"{quoted(cell)} is not a whole number of carts from 0 to {MAX_QUANTITY:,}")


def _numbered(table: Table, rows: Sequence[Line]) -> tuple[str, list[tuple[int, Line]]]:
    """The request's id, and its rows in the order of their tasks."""
    group = [(table.required(row, "request", _parse_id), table.required(row, "task", parse_whole), row) for row in rows]
    group.sort(key=lambda entry: (entry[1] or 0, entry[2].number))
    name, first = group[0][0] or "", group[0][2]
    lines: dict[int, int] = {}
    for _, number, row in group:
        if name and number is not None and lines.setdefault(number, row.number) != row.number:
            cause = f"request {quoted(name)} already has a task {number}, on line {lines[number]}"
            table.fault(row, "task", f"{cause}; another request needs a name of its own")
    if lines and max(lines) > len(lines):
        missing = next(number for number in count(1) if number not in lines)
        table.warn(first, "task", f"request {quoted(name)} has no task {missing}; is a row or an id wrong?")
    if len(lines) > MAX_TASKS_IN_REQUEST:
        table.fault(
            first, "task", f"request {quoted(name)} has {len(lines)} tasks; the limit is {MAX_TASKS_IN_REQUEST}"
        )
    return name, [(number or 0, row) for _, number, row in group]
