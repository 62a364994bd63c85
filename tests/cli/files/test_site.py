"""The site file, the distance matrix and the floor plan."""

import pytest
from msgspec.structs import replace

from tests.support.days import DISTANCES, write_site
from wardflow.errors import InputError
from wardflow.files import read_site
from wardflow_planner.travel.corridor_graph import CorridorGraph


def seconds(site, origin, destination):
    return site.travel_seconds[site.places.index(origin)][site.places.index(destination)]


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return path


def fault_of(path):
    with pytest.raises(InputError) as raised:
        read_site(path)
    return str(raised.value)


def with_corridors(folder, corridors):
    (folder / "plan.csv").write_text(corridors)
    return edited(write_site(folder), 'distances = "distances.csv"', 'corridors = "plan.csv"')


def test_travel_is_rounded_up_and_an_exact_quotient_stays_exact(tmp_path):
    site = read_site(
        write_site(tmp_path, "place,Depot,A\nDepot,0,2.1\nA,2.11,0\n"), speed=0.3
    )  # 2.1 / 0.3 > 7 in floats
    assert (seconds(site, "Depot", "A"), seconds(site, "A", "Depot"), site.agv.speed) == (7, 8, 0.3)


def test_the_optional_keys_are_read(tmp_path):
    top = 'closes = "25:30"\ncart_reuse = "same-place"\ncompletion = "fleet"\n[locations]\n"Location/7" = " a "'
    site = read_site(write_site(tmp_path, top=top, linen="count = 3"))
    assert (site.closes, site.cart_reuse, site.completion) == (91_800, "same-place", "fleet")
    assert (site.locations, site.carts["linen"].count) == ({"Location/7": "A"}, 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed", "sped", "line 8, key agv.sped: is not a setting of this section; the nearest known name is 'speed'"),
        ("\n[agv]", 'cart_resue = "same-place"\n[agv]', "line 5, key cart_resue: is not a setting; the nearest"),
        ("\n[agv]", 'cart_reuse = "same"\n[agv]', "'same' is not one of anywhere, same-place"),
        ("\n[agv]", 'closes = "late"\n[agv]', "key closes: 'late' is not a time"),
        ("\n[agv]", 'corridors = "x.csv"\n[agv]', "cannot stand beside corridors"),
        ("\n[agv]", '[locations]\nL1 = "Z"\n[agv]', "line 6, key locations.L1: 'Z' is not one of the places"),
        ("speed = 1.0", "speed = 0", "line 8, key agv.speed: is 0, but needs a number above 0"),
        ("speed = 1.0", "speed = nan", "key agv.speed: is nan, but needs a number"),
        ("speed = 1.0", "speed = 1e-320", "takes more than the limit of 7 days"),
        ("speed = 1.0", 'speed = "fast"', "is 'fast', but needs a number"),
        ("speed = 1.0", "speed = 1,5", "line 8: 'speed = 1,5' is not valid TOML"),
        ("speed = 1.0", 'speed = 1.0\nids = ["T1", "t1"]', "is there twice"),
        ("cost = 1000", "cost = -1", "key agv.cost: is -1, but needs a number of at least 0"),
        ("cost = 1000", "cost = inf", "needs a number of at most"),
        ("cost = 200", 'cost = 200\ncount = 2\nids = ["F1"]', "is 2, but ids names 1"),
        ("carts.food", "carts.Linen", "is the cart type"),
        ("pickup_seconds = 10\n", "", "line 6, key agv.pickup_seconds: is missing"),
        ("Toronto", "Torono", "the nearest known name is 'America/Toronto'"),
        ('"Depot"', '"Depo"', "line 3, key depot: 'Depo' is not one of the places; the nearest known name is 'Depot'"),
        ("distances.csv", "gone.csv", "line 4, key distances: there is no file"),
    ],
)
def test_a_fault_of_the_site_file_is_named(tmp_path, old, new, message):
    assert message in fault_of(edited(write_site(tmp_path), old, new))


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


def test_a_floor_plan_gives_the_quickest_ways(tmp_path):
    plan = """From;To;Meters;One way;Lift seconds
Depot;Hall;10,2;;
hall;A;20,2;ja;
A;Depot;100;;
Hall;B;;;40
Hall;B;300;;
Hall;Door;0;;
Door;Dead end;5;yes;
"""
    site = read_site(with_corridors(tmp_path, plan), speed=2)
    assert seconds(site, "Depot", "A") == 16  # 30.4 m; rounding each stretch would give 17
    assert seconds(site, "A", "Hall") == 56  # round by the depot, as the short way is one-way
    assert seconds(site, "B", "Door") == 40  # the lift takes no less at a higher speed
    assert (seconds(site, "Hall", "Dead end"), seconds(site, "Dead end", "Hall")) == (3, None)


def test_a_floor_plan_equals_its_matrix(tmp_path):
    matrix = read_site(write_site(tmp_path))
    floor_plan = read_site(with_corridors(tmp_path, "from,to,metres\nC,B,60\nA,B,60\nDepot,A,60\n"))
    assert replace(floor_plan, stretches=()) == matrix


def test_a_floor_plan_keeps_its_stretches_however_its_rows_are_written(tmp_path):
    header = "from,to,metres,one_way,lift_seconds\n"
    site = read_site(with_corridors(tmp_path, header + "Depot,A,60,,\nB,A,,yes,45\nB,C,5,,\nC,B,9,,\n"))
    path = CorridorGraph.of(site).path("C", "Depot")
    assert [(each.destination, each.stretch.metres, each.stretch.lift_seconds) for each in path] == [
        ("B", 5, 0),
        ("A", 0, 45),
        ("Depot", 60, 0),
    ]
    assert read_site(with_corridors(tmp_path, header + "b,C,9,no,\nC,B,5,,\nB,A,0,yes,45\nA,Depot,60,,\n")) == site


def test_a_floor_plans_faults_come_together(tmp_path):
    fault = fault_of(with_corridors(tmp_path, "from,to,metres,one_way\nDepot,A,,\nA,B,5,maybe\n"))
    assert "line 2, column metres: is empty" in fault
    assert "line 3, column one_way: 'maybe' is neither yes nor no" in fault
