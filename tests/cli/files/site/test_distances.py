"""The distance matrix."""

import pytest

from tests.support.days import DISTANCES, write_site
from tests.support.site_files import fault_of, seconds
from wardflow.files import read_site


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A,60,0,60", "A,60,0,NaN", "line 3, column B: 'NaN' is not a number"),
        ("A,60,0,60", "A,60,0,inf", "'inf' is not a number"),
        ("A,60,0,60", "A,60,0,-5", "line 3, column B: '-5' is negative"),
        ("A,60,0,60", "A,60,0,1e300", "above the limit of 1,000,000"),
        ("A,60,0,60", "A,60,0,", "is empty; give the metres, or - if there is no way"),
        ("A,60,0,60", "A,60,0,60,5", "line 3: has 6 cells"),
        ("A,60,0,60", 'A,60,0,"1,234"', "'1,234' is ambiguous"),
        ("C,180,120,60,0\n", "", "'C' has a column but no row"),
        ("C,180", "b,180", "line 5, column place: 'b' already has a row, on line 4"),
        ("B,C\n", "B,CC\n", "'C' has a row but no column; the nearest known name is 'CC'"),
    ],
)
def test_a_fault_of_the_matrix_is_named(tmp_path, old, new, message):
    assert message in fault_of(write_site(tmp_path, DISTANCES.replace(old, new)))


@pytest.mark.parametrize(
    ("matrix", "there"),
    [
        ("place,Depot,A\nDepot,0,1.234\nA,5,0", 2),
        ("place;Depot;A\nDepot;0;1.234\nA;5,5;0", 1234),
        ("place;Depot;A\nDepot;0;1,234\nA;5,5;0", 2),
        ('place,Depot,A\nDepot,0,"1,234"\nA,5.5,0', 1234),
        ("place;Depot;A\nDepot;0;1 234\nA;5;0", 1234),
        (",Depot,A\nDepot,,7\nA,5,-", 7),
        ("Metres, by corridor\nfrom / to,A,Depot\nA,0,5\nDepot,7,0", 7),
        ("place,Depot,A\nDepot,0,-\nA,5,0", None),
    ],
)
def test_a_distance_is_read_by_the_tables_own_habits(tmp_path, matrix, there):
    assert seconds(read_site(write_site(tmp_path, matrix)), "Depot", "A") == there


def test_a_point_among_semicolons_is_not_guessed(tmp_path):
    assert "'1.234' is ambiguous" in fault_of(write_site(tmp_path, "place;Depot;A\nDepot;0;1.234\nA;5;0"))


def test_too_many_places_are_refused_from_the_header(tmp_path):
    header = ",".join(["place", "Depot", *map(str, range(2000))])
    assert "has 2,001 places; the limit is 2,000" in fault_of(write_site(tmp_path, header))
