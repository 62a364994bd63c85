"""The floor plan."""

from msgspec.structs import replace

from tests.support.days import write_site
from tests.support.site_files import edited, fault_of, seconds
from wardflow.files import read_site
from wardflow_planner.travel.corridor_graph import CorridorGraph


def with_corridors(folder, corridors):
    (folder / "plan.csv").write_text(corridors)
    return edited(write_site(folder), 'distances = "distances.csv"', 'corridors = "plan.csv"')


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
