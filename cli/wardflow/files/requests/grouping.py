"""Which rows make up a request, and on which date it begins.

Nothing is judged here. A log is sorted out first, so that a run on one date need not mind the others' faults.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from wardflow.files.tables.sheets import Line
from wardflow.files.tables.table import Table
from wardflow.files.values.names import name_key, parse_name
from wardflow.files.values.numbers import parse_whole


class RowGroup(NamedTuple):
    key: str  # of its id; empty if it has none
    rows: list[Line]
    begins: dt.datetime | None  # on the wall


def group_rows(table: Table, opens: Callable[[Line], dt.datetime | None] = lambda row: None) -> list[RowGroup]:
    """In order of their ids, so that the order of the rows changes no plan. `opens` dates a row."""
    by_id: dict[str, list[Line]] = defaultdict(list)
    groups: list[RowGroup] = []
    for row in table.rows:
        if name := table.lenient(row, "request", parse_name):
            by_id[name_key(name)].append(row)
        else:
            groups.append(RowGroup("", [row], opens(row)))
    for key, rows in sorted(by_id.items()):
        groups += _by_date(table, key, rows, opens)
    return groups


def _by_date(
    table: Table, key: str, rows: list[Line], opens: Callable[[Line], dt.datetime | None]
) -> Iterator[RowGroup]:
    """An id that comes again on a later date, with a task that it has had, is another request's."""
    dated = [(time, table.lenient(row, "task", parse_whole) or 0, row) for row in rows if (time := opens(row))]
    dated.sort()
    if not dated or len({number for _, number, _ in dated}) == len(dated):
        yield RowGroup(key, rows, dated[0][0] if dated else None)
        return
    followers: dict[int, list[Line]] = defaultdict(list)  # rows with no date, by the dated row above them
    above, has_date = rows[0].number, {row.number for _, _, row in dated}
    for row in rows:
        above = row.number if row.number in has_date else above
        followers[above].append(row)
    begins, numbers, group = dated[0][0], set[int](), [] if rows[0].number in has_date else followers[rows[0].number]
    for time, number, row in dated:
        if time.date() != begins.date() and (number in numbers or number < min(numbers)):
            yield RowGroup(key, group, begins)
            begins, numbers, group = time, set(), []
        numbers.add(number)
        group += followers[row.number]
    yield RowGroup(key, group, begins)
