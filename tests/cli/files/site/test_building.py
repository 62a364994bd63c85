"""Lifts, chargers, parking, the battery and variation in the site file."""

import pytest

from tests.support.days import wardflow, write_site
from tests.support.site_files import edited, fault_of, seconds
from wardflow.files import read_site
from wardflow_planner.travel.corridor_graph import CorridorGraph, Ride
from wardflow_schemas.building import Battery, Variation

PLAN = "from,to,metres,speed_limit\nDepot,Hall 0,10,\nHall 1,A,10,0.5\nHall 3,B,10,4\n"
BUILDING = """
[agv.battery]
run_minutes = 360
charge_minutes = 90

[chargers]
depot = 2

[parking]
"Hall 1" = 1

[lifts.East]
cars = 2
ride_seconds = 20
floor_seconds = 3

[lifts.East.stops]
"hall 0" = 0
"Hall 1" = 1
"Hall 3" = 3

[variation]
handling = 0.6
"""


@pytest.fixture
def site_file(tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    path = edited(write_site(tmp_path), 'distances = "distances.csv"', 'corridors = "plan.csv"')
    path.write_text(path.read_text() + BUILDING)
    return path


def test_the_building_is_read_with_the_floor_plans_spellings(site_file):
    site = read_site(site_file)
    assert site.agv.battery == Battery(run_minutes=360, charge_minutes=90, reserve=0.2)
    assert (site.chargers, site.parking, site.variation) == ({"Depot": 2}, {"Hall 1": 1}, Variation(handling=0.6))
    assert site.lifts["East"].stops == {"Hall 0": 0, "Hall 1": 1, "Hall 3": 3}
    assert site.has_building


def test_a_leg_holds_one_ride_and_keeps_to_speed_limits(site_file):
    site = read_site(site_file)
    assert seconds(site, "Depot", "B") == 10 + (20 + 3 * 3) + 10  # a limit above the AGV's speed changes nothing
    assert seconds(site, "B", "A") == 10 + (20 + 2 * 3) + 20
    assert CorridorGraph.of(site).path("B", "A")[1] == ("Hall 3", "Hall 1", 26, Ride("East"))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("cars = 2", "cars = 0", "key lifts.East.cars: is 0, but needs a whole number of at least 1"),
        ("cars = 2", "", "key lifts.East.cars: is missing"),
        ('"Hall 3" = 3', '"Hal 3" = 3', "'Hal 3' is not one of the places; the nearest known name is 'Hall 3'"),
        ('"Hall 3" = 3', '"Hall 3" = "top"', "key lifts.East.stops.Hall 3: is 'top', but needs a whole number"),
        ('"Hall 3" = 3', '"HALL 1" = 3', "is the place 'Hall 1' again"),
        ('"Hall 1" = 1\n"Hall 3" = 3', "", "key lifts.East.stops: needs 2 to 200 stops"),
        ("[lifts.East]", "[lifts]", "key lifts.cars: needs to be a section that names the lift"),
        ("run_minutes", "run_minute", "key agv.battery.run_minute: is not a setting of this section; the nearest"),
        ("charge_minutes = 90", "charge_minutes = 90\nreserve = 20", "reserve: is 20, but needs a number below 1"),
        ("depot = 2", "Garage = 2", "key chargers.Garage: 'Garage' is not one of the places"),
        ("handling = 0.6", "handling = 60", "key variation.handling: is 60, but needs a number of at most 2"),
        ('corridors = "plan.csv"', 'distances = "distances.csv"', "key lifts: needs corridors"),
    ],
)
def test_a_fault_is_named_with_its_key(site_file, old, new, fault):
    assert fault in fault_of(edited(site_file, old, new))


def test_a_speed_limit_of_nothing_is_a_fault(site_file):
    edited(site_file.with_name("plan.csv"), "0.5", "0")
    assert "line 3, column speed_limit: is 0" in fault_of(site_file)


def test_validate_describes_the_building_and_warns_of_a_battery_without_chargers(site_file):
    output = wardflow("validate", edited(site_file, "depot = 2", "")).output
    assert "Building: 1 lift with 2 cars, batteries that run for 360 minutes, parking for 1 AGV, times that" in output
    assert "no [chargers], so no AGV can ever charge" in output
