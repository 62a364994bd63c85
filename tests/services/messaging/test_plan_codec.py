"""Problems and solutions that another version packed: an earlier one, or one with other columns."""

from base64 import b64decode

import pytest

from wardflow_schemas.codec import pack, unpack
from wardflow_schemas.errors import TooNew, Unreadable
from wardflow_services.messaging.plan_codec import pack_problem, unpack_problem, unpack_solution

# As the first release packed them. Never write them anew.
PROBLEM_1 = b64decode(
    "eAE9kDFOAzEQRWc3QaKgSC4QpUXiAHTkCunoLMsZUexm7XgmkdKlQKlScAh2g7bjCos7JMQJOAEnoDG2d0Ejj2b+f56R5gsmjSmlQsobtnKHpZ"
    "vAjQHIphBSeAD1Co3mrGZJBbnbQf1z/9vjU5b4ix/wMczjdBSFWRoC8GJxs0VicvNBgdFQ9HtCkz6Cb5W0LHhvkNxVz1wvxqF4lg87cpeR//be"
    "15EbkKjd52FNQITSxO+L0zxoAK+4NrwXhEpXq966+0wOtGSkRRGn5meLvLUVdY0qNSF9QLY8tCTXKNKFurOuEvrWFohGUDhb0f0CRehccw=="
)
SOLUTION_1 = b64decode(
    "eAFrWVuUX1qSGp+TmpdeklF8hIWJgYFhGVis+AgHI5ADAsuKSxKLSoACe/4y/WcAwjXJQH58cX5pUXIqUPg/RJQBAH80HuI="
)


def edited(change):
    fields = unpack(pack_problem(unpack_problem(PROBLEM_1)), dict)
    change(fields)
    return pack(fields)


def rows(table, columns):
    return table[columns.split()].tolist()


def test_format_1_opens_whole():
    problem = unpack_problem(PROBLEM_1)
    assert rows(problem.tasks, "request origin destination duration earliest latest change_price") == [
        (0, 0, 1, 390, 5, 70_000, 30),
        (1, 1, 0, 400, -6, 900, 0),
    ]
    assert rows(problem.requests, "cart_type priority holds_cart agv") == [(0, 3, 1, 0), (0, 0, 0, -1)]
    assert rows(problem.cart_types, "cost spare") == [(12.5, 4)]
    assert rows(problem.agvs, "place free") == [(1, -20)]
    assert rows(problem.carts, "cart_type place free") == [(0, 1, 600)]
    assert (problem.travel.tolist(), problem.depot) == ([[0, 300], [70_000, 0]], 1)
    assert (problem.agv_cost, problem.empty_second_cost, problem.spare_agvs, problem.closes) == (900, 0.25, 2, 86_400)
    assert (problem.returns, problem.same_place, problem.one_agv, problem.keep_slack) == (False, False, True, False)
    solution = unpack_solution(SOLUTION_1, problem)
    assert solution.routes == ((1, 0),)
    assert (solution.starts.tolist(), solution.cart_sources.tolist()) == ([700, -3], [-1, 2])


def test_what_is_missing_takes_its_default():
    def forget(fields):
        del fields["requests"]["columns"]["priority"], fields["returns"], fields["carts"]

    problem = unpack_problem(edited(forget))
    assert rows(problem.requests, "cart_type priority holds_cart agv") == [(0, 0, 1, 0), (0, 0, 0, -1)]
    assert (problem.returns, len(problem.carts)) == (True, 0)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda fields: fields.update(format=99), TooNew, "a problem has format 99"),
        (lambda fields: fields["agvs"]["columns"].update(colour=bytes(4)), TooNew, "`agvs` has the column `colour`"),
        (lambda fields: fields.update(weather=1), Unreadable, "unknown field `weather`"),
        (lambda fields: fields["tasks"]["columns"].pop("latest"), Unreadable, "`tasks` lacks the column `latest`"),
        (lambda fields: fields["tasks"]["columns"].update(latest=bytes(4)), Unreadable, "does not have 2 rows"),
    ],
)
def test_what_would_be_misread_is_refused(change, error, words):
    with pytest.raises(error, match=words):
        unpack_problem(edited(change))
