"""Messages are checked as they are decoded, and bulky parts survive packing."""

import dataclasses
import zlib

import numpy as np
import pytest

from tests.support.wards import corridor, request
from wardflow_planner.problem.build import whole_day_problem
from wardflow_planner.problem.model import Solution
from wardflow_schemas import codec
from wardflow_schemas.day import Incident
from wardflow_services.messaging.plan_codec import pack_problem, pack_solution, unpack_problem, unpack_solution

PROBLEM = whole_day_problem(
    corridor(closes=9000, legs={("D", "A"): None}),
    [request("R1", ("A", "B", 100, 200), ("B", "D", 70_000, 80_000)), request("R2", ("C", "A", 0, 5), priority="stat")],
)


def test_a_problem_and_a_solution_survive_packing():
    unpacked = unpack_problem(pack_problem(PROBLEM))
    for field in dataclasses.fields(PROBLEM):
        assert np.array_equal(getattr(unpacked, field.name), getattr(PROBLEM, field.name)), field.name
    solution = unpack_solution(
        pack_solution(Solution(((2, 0), (), (1,)), np.array([-3, 7, 0]), np.array([1, -1]))), PROBLEM
    )
    assert solution.routes == ((2, 0), (), (1,))
    assert (solution.starts.tolist(), solution.cart_sources.tolist()) == ([-3, 7, 0], [1, -1])


@pytest.mark.parametrize("column", ["request", "origin", "destination"])
def test_an_index_out_of_range_never_reaches_the_compiled_search(column):
    tasks = PROBLEM.tasks.copy()
    tasks[column][-1] = 5
    with pytest.raises(codec.Unreadable, match="does not hold"):
        unpack_problem(pack_problem(dataclasses.replace(PROBLEM, tasks=tasks)))


def test_unpacking_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(codec, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(codec.Unreadable, match="more than 1,000 bytes"):
        codec.unpack(zlib.compress(bytes(1_000_000)), bytes)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"kind": "cancel", "time": 5}, "needs `request`"),
        ({"kind": "cancel", "time": 5, "request": "R1", "agv": "AGV-1"}, "takes no `agv`"),
        ({"kind": "agv-out", "time": 5, "seconds": -1}, "`seconds` must lie between"),
        ({"kind": "flood"}, "'flood' is not an incident"),
    ],
)
def test_an_incident_names_what_is_wrong_with_it(fields, words):
    with pytest.raises(ValueError, match=words):
        Incident(**fields)
