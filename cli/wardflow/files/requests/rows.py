"""What days and catalogues share: rows of tasks, gathered into requests."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from wardflow.errors import Fault
from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.names import Names, name_key, parse_name, quoted
from wardflow.files.values.numbers import one_of, parse_whole
from wardflow.files.values.times import DAY
from wardflow_schemas.day import PRIORITIES, Priority
from wardflow_schemas.limits import MAX_TASKS_IN_REQUEST

Value = TypeVar("Value")

OVERNIGHT = 12 * 3600  # 00:20 after 23:50 is on the next day, as is any time that is then at most this much later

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

    @property
    def rows(self) -> list[Line]:
        return [task.row for task in self.tasks]


def read_request_rows(
    table: Table, places: Names, cart_types: Names, renamed: Mapping[str, str]
) -> Iterator[RequestRows]:
    """The requests in order of their ids, so that the order of the rows changes no plan.

    An unknown name is kept as typed. A faulty cell is recorded and gets a placeholder, so the rest is still read.
    """

    def ours(cell: str) -> str:
        name = parse_name(cell)
        return renamed.get(name_key(name), name)

    def place(row: Line, column: str) -> str:
        return places.spelling(table.required(row, column, ours) or "")

    priority = one_of(PRIORITIES)
    for name, numbered in _group(table):
        rows = [row for _, row in numbered]
        cart_type = shared(table, rows, "cart_type", lambda cell: cart_types.spelling(ours(cell)), required=True)
        tasks = [WrittenTask(row, number, place(row, "from"), place(row, "to")) for number, row in numbered]
        urgency = shared(table, rows, "priority", lambda cell: priority(ours(cell)))
        yield RequestRows(name, cart_type or "", urgency or "routine", tasks)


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


def _parse_id(cell: str) -> str:
    if _ROUNDED_ID.fullmatch(cell):
        raise ValueError(f"{quoted(cell)} is an id that a spreadsheet has rounded; format the column as text")
    return parse_name(cell)


def _group(table: Table) -> Iterator[tuple[str, list[tuple[int, Line]]]]:
    groups: dict[str, list[tuple[int | None, Line, str]]] = {}
    for row in table.rows:
        name, number = table.required(row, "request", _parse_id), table.required(row, "task", parse_whole)
        groups.setdefault(name_key(name) if name else f"\0{row.number}", []).append((number, row, name or ""))
    for _, group in sorted(groups.items()):
        group.sort(key=lambda entry: entry[0] or 0)
        name = group[0][2]
        lines: dict[int, int] = {}
        for number, row, _ in group:
            if number is not None and lines.setdefault(number, row.number) != row.number:
                table.fault(row, "task", f"request {quoted(name)} already has a task {number}, on line {lines[number]}")
        if name and lines and max(lines) > len(lines):
            missing = next(number for number in count(1) if number not in lines)
            table.warn(group[0][1], "task", f"request {quoted(name)} has no task {missing}; is a row or an id wrong?")
        if len(lines) > MAX_TASKS_IN_REQUEST:
            cause = f"request {quoted(name)} has {len(lines)} tasks; the limit is {MAX_TASKS_IN_REQUEST}"
            table.fault(group[0][1], "task", cause)
        yield name, [(number or 0, row) for number, row, _ in group]
