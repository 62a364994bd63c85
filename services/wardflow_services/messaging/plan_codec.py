"""Problems and solutions as compressed columns, for snapshots and plans."""

from itertools import accumulate, chain, pairwise

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from wardflow_planner.problem.model import AGV, CART, CART_TYPE, REQUEST, TASK, Ints, Problem, Records, Solution
from wardflow_schemas.codec import Unreadable, pack, unpack

_NUMBER = np.dtype("<i4")


class _PackedProblem(Struct, kw_only=True):
    places: int
    travel: bytes
    depot: int
    tasks: bytes
    requests: bytes
    cart_types: bytes
    agvs: bytes
    carts: bytes
    agv_cost: float
    empty_second_cost: float
    spare_agvs: int | None
    returns: bool
    closes: int | None
    same_place: bool
    one_agv: bool
    keep_slack: bool


class _PackedSolution(Struct, kw_only=True):
    route_lengths: bytes
    routes: bytes
    starts: bytes
    cart_sources: bytes


_TABLES = {"tasks": TASK, "requests": REQUEST, "cart_types": CART_TYPE, "agvs": AGV, "carts": CART}
_SCALARS = [name for name in _PackedProblem.__struct_fields__ if name not in {"places", "travel", *_TABLES}]


def _to_columns(rows: ArrayLike, dtype: np.dtype[np.generic] = _NUMBER) -> bytes:
    """The first byte of every row, then the second, and so on: like bytes lie together and compress well."""
    return np.ascontiguousarray(rows, dtype).view(np.uint8).reshape(-1, dtype.itemsize).T.tobytes()


def _from_columns(columns: bytes, dtype: np.dtype[np.generic] = _NUMBER) -> Records:
    if len(columns) % dtype.itemsize:
        raise Unreadable("a column is cut short")
    return np.frombuffer(columns, np.uint8).reshape(dtype.itemsize, -1).T.copy().reshape(-1).view(dtype)


def _numbers(columns: bytes) -> Ints:
    return _from_columns(columns).astype(np.int64)


def pack_problem(problem: Problem) -> bytes:
    fields = {name: getattr(problem, name) for name in _SCALARS}
    fields |= {name: _to_columns(getattr(problem, name), dtype) for name, dtype in _TABLES.items()}
    return pack(_PackedProblem(places=len(problem.travel), travel=_to_columns(problem.travel), **fields))


def unpack_problem(packed: bytes) -> Problem:
    columns = unpack(packed, _PackedProblem)
    travel = _from_columns(columns.travel)
    if columns.places < 1 or len(travel) != columns.places**2:
        raise Unreadable("the travel times are not a square")
    fields = {name: getattr(columns, name) for name in _SCALARS}
    fields |= {name: _from_columns(getattr(columns, name), dtype) for name, dtype in _TABLES.items()}
    problem = Problem(travel=travel.reshape(columns.places, -1), **fields)
    _check_indices(problem)
    return problem


def _check_indices(problem: Problem) -> None:
    """The compiled search checks no index, so a damaged snapshot must stop here."""
    tasks, requests, carts = problem.tasks, problem.requests, problem.carts
    places = [tasks["origin"], tasks["destination"], problem.agvs["place"], carts["place"], np.array([problem.depot])]
    if not (
        _within(np.concatenate(places), 0, len(problem.travel))
        and _within(np.concatenate([requests["cart_type"], carts["cart_type"]]), 0, len(problem.cart_types))
        and _within(requests["agv"], -1, len(problem.agvs))
        and np.array_equal(np.unique(tasks["request"]), np.arange(len(requests)))
    ):
        raise Unreadable("the problem names a place, cart type, AGV or request that it does not hold")


def _within(values: Records, low: int, high: int) -> bool:
    return bool(((values >= low) & (values < high)).all())


def pack_solution(solution: Solution) -> bytes:
    return pack(
        _PackedSolution(
            route_lengths=_to_columns([len(route) for route in solution.routes]),
            routes=_to_columns(list(chain.from_iterable(solution.routes))),
            starts=_to_columns(solution.starts),
            cart_sources=_to_columns(solution.cart_sources),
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
    ):
        raise Unreadable("the plan is for other tasks or requests")
    tasks = routed.tolist()
    routes = tuple(tuple(tasks[first:last]) for first, last in pairwise(accumulate(lengths.tolist(), initial=0)))
    return Solution(routes, starts, cart_sources)
