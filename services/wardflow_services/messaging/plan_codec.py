"""Problems and solutions as compressed, named columns, for snapshots and plans.

A problem's scalars and columns are those of `problem.model`. What was stored before one was added lacks it: a
scalar then takes its default in `Problem`, a column the one in `COLUMN_DEFAULTS`, and a table is empty.
"""

import dataclasses
from functools import cache
from itertools import accumulate, chain, pairwise
from typing import Any, ClassVar, Literal

import numpy as np
from msgspec import NODEFAULT, Struct, defstruct
from numpy.typing import ArrayLike

from wardflow_planner.problem.model import (
    AGV,
    CART,
    CART_TYPE,
    FORECAST,
    PIN,
    REQUEST,
    SPACE,
    TASK,
    Ints,
    Problem,
    Records,
    Solution,
    WantedPark,
)
from wardflow_schemas.codec import pack, unpack
from wardflow_schemas.errors import TooNew, Unreadable
from wardflow_schemas.formats import FormatHistory
from wardflow_schemas.internal import migrations

TABLES = {
    "tasks": TASK,
    "requests": REQUEST,
    "cart_types": CART_TYPE,
    "agvs": AGV,
    "carts": CART,
    "pins": PIN,
    "spaces": SPACE,
    "forecast": FORECAST,
}
COLUMN_DEFAULTS: dict[tuple[str, str], float] = {
    ("tasks", "change_price"): 0,
    ("requests", "priority"): 0,
    ("requests", "hold"): 0,
    ("requests", "has_carry"): 0,
}

_NUMBER = np.dtype("<i4")


class _PackedTable(Struct):
    rows: int
    columns: dict[str, bytes]


class _PackedMatrix(Struct, kw_only=True, forbid_unknown_fields=True):
    """The part of a packed problem that does not follow from the fields of `Problem`."""

    history: ClassVar[FormatHistory] = migrations.PROBLEM
    format: Literal[2]
    places: int
    travel: bytes


class _PackedSolution(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    history: ClassVar[FormatHistory] = migrations.SOLUTION
    format: Literal[1]  # required, since the first solutions had none and must not pass for a later one
    route_lengths: bytes
    routes: bytes
    starts: bytes
    cart_sources: bytes
    wanted_parks: tuple[WantedPark, ...] = ()


_SCALARS = [field for field in dataclasses.fields(Problem) if field.name not in {"travel", *TABLES}]
_PackedProblem: Any = defstruct(
    "_PackedProblem",
    [(name, _PackedTable | None, None) for name in TABLES]
    + [(each.name, each.type, NODEFAULT if each.default is dataclasses.MISSING else each.default) for each in _SCALARS],
    bases=(_PackedMatrix,),
    kw_only=True,
)


def _to_bytes(rows: ArrayLike, dtype: np.dtype[np.generic] = _NUMBER) -> bytes:
    """The first byte of every row, then the second, and so on: like bytes lie together and compress well."""
    return np.ascontiguousarray(rows, dtype).view(np.uint8).reshape(-1, dtype.itemsize).T.tobytes()


def _from_bytes(content: bytes, dtype: np.dtype[np.generic] = _NUMBER) -> Records:
    if len(content) % dtype.itemsize:
        raise Unreadable("a column is cut short")
    return np.frombuffer(content, np.uint8).reshape(dtype.itemsize, -1).T.copy().reshape(-1).view(dtype)


def _numbers(content: bytes) -> Ints:
    return _from_bytes(content).astype(np.int64)


def _pack_table(records: Records, dtype: np.dtype[np.void]) -> _PackedTable:
    content, rows = _to_bytes(records, dtype), len(records)
    columns = {name: content[rows * at : rows * (at + kind.itemsize)] for name, kind, at in _columns(dtype)}
    return _PackedTable(rows, columns)


def _unpack_table(table: str, packed: _PackedTable) -> Records:
    dtype, stored = TABLES[table], packed.columns
    if unknown := stored.keys() - (dtype.names or ()):
        raise TooNew(f"`{table}` has the column `{min(unknown)}`, which this version of Wardflow does not know")
    parts = []
    for name, kind, _ in _columns(dtype):
        if name in stored:
            parts.append(stored[name])
        elif (table, name) in COLUMN_DEFAULTS:
            parts.append(_to_bytes(np.full(packed.rows, COLUMN_DEFAULTS[table, name]), kind))
        else:
            raise Unreadable(f"`{table}` lacks the column `{name}`")
        if len(parts[-1]) != packed.rows * kind.itemsize:
            raise Unreadable(f"the column `{name}` of `{table}` does not have {packed.rows:,} rows")
    return _from_bytes(b"".join(parts), dtype)


@cache
def _columns(dtype: np.dtype[np.void]) -> list[tuple[str, np.dtype[Any], int]]:
    """Each column's name, type and first byte in a row."""
    return [(name, field[0], field[1]) for name, field in (dtype.fields or {}).items()]


def pack_problem(problem: Problem) -> bytes:
    fields = {each.name: getattr(problem, each.name) for each in _SCALARS}
    fields |= {name: _pack_table(getattr(problem, name), dtype) for name, dtype in TABLES.items()}
    return pack(_PackedProblem(format=2, places=len(problem.travel), travel=_to_bytes(problem.travel), **fields))


def unpack_problem(packed: bytes) -> Problem:
    stored = unpack(packed, _PackedProblem)
    travel = _from_bytes(stored.travel)
    if stored.places < 1 or len(travel) != stored.places**2:
        raise Unreadable("the travel times are not a square")
    fields = {each.name: getattr(stored, each.name) for each in _SCALARS}
    for name, dtype in TABLES.items():
        table = getattr(stored, name)
        fields[name] = np.zeros(0, dtype) if table is None else _unpack_table(name, table)
    problem = Problem(travel=travel.reshape(stored.places, -1), **fields)
    _check_indices(problem)
    return problem


def _check_indices(problem: Problem) -> None:
    """The compiled search checks no index, so a damaged snapshot must stop here."""
    tasks, requests, carts = problem.tasks, problem.requests, problem.carts
    places = [tasks["origin"], tasks["destination"], problem.agvs["place"], carts["place"], np.array([problem.depot])]
    places += [problem.spaces["place"], problem.forecast["origin"], problem.forecast["destination"]]
    if not (
        _within(np.concatenate(places), 0, len(problem.travel))
        and _within(requests["cart_type"], -1, len(problem.cart_types))
        and _within(carts["cart_type"], 0, len(problem.cart_types))
        and _within(requests["agv"], -1, len(problem.agvs))
        and _within(problem.spaces["agv"], -1, len(problem.agvs))
        and _within(problem.forecast["day"], 0, problem.forecast_days)
        and _within(tasks["request"], 0, len(requests))
        and (np.bincount(tasks["request"], minlength=len(requests)) > (requests["has_carry"] != 0)).all()
        and _within(problem.pins["agv"], 0, len(problem.agvs))
        and _within(problem.pins["request"], 0, len(requests))
        and _within(problem.pinned_rows, 0, len(tasks))
    ):
        raise Unreadable("the problem names a place, cart type, AGV or request that it does not hold")


def _within(values: Records, low: int, high: int) -> bool:
    return not len(values) or bool(low <= values.min() and values.max() < high)


def pack_solution(solution: Solution) -> bytes:
    return pack(
        _PackedSolution(
            format=1,
            route_lengths=_to_bytes([len(route) for route in solution.routes]),
            routes=_to_bytes(list(chain.from_iterable(solution.routes))),
            starts=_to_bytes(solution.starts),
            cart_sources=_to_bytes(solution.cart_sources),
            wanted_parks=solution.wanted_parks,
        )
    )


def unpack_solution(packed: bytes, problem: Problem) -> Solution:
    columns = unpack(packed, _PackedSolution)
    lengths, routed = _numbers(columns.route_lengths), _numbers(columns.routes)
    starts, cart_sources = _numbers(columns.starts), _numbers(columns.cart_sources)
    if not (
        (lengths >= 0).all()
        and lengths.sum() == len(routed)
        and _within(routed, 0, len(problem.tasks))
        and _within(cart_sources, -1, len(problem.requests) + len(problem.carts))
        and (len(starts), len(cart_sources)) == (len(problem.tasks), len(problem.requests))
        and all(
            0 <= route < min(len(problem.agvs), len(lengths))
            and 0 <= after <= lengths[route]
            and 0 <= place < len(problem.travel)
            for route, after, place in columns.wanted_parks
        )
    ):
        raise Unreadable("the plan is for other tasks or requests")
    tasks = routed.tolist()
    routes = tuple(tuple(tasks[first:last]) for first, last in pairwise(accumulate(lengths.tolist(), initial=0)))
    return Solution(routes, starts, cart_sources, columns.wanted_parks)
