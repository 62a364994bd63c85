"""Studies in a building whose answers can be reasoned out."""

import itertools

import pytest

from tests.support.buildings import simulate, tower
from tests.support.days import wardflow, write_rows
from tests.support.studies import studied, study
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.simulated import attempt
from wardflow.sizing.simulated.search import smallest_enough
from wardflow_schemas.day import Request, Task
from wardflow_schemas.options import Options

SITE = """\
id = "tower"
timezone = "UTC"
depot = "Store"
corridors = "corridors.csv"
[agv]
cost = 1000
speed = 1
pickup_seconds = 10
dropoff_seconds = 10
cost_per_empty_minute = 1
[carts.food]
cost = 100
hold_minutes = 1
[lifts.L]
cars = 1
ride_seconds = 100
floor_seconds = 0
stops = { "Lift 0" = 0, "Lift 1" = 1 }
"""


@pytest.fixture
def site(tmp_path):
    """A trip up takes 140 s and the way back 120, of which 100 are in the lift's one car."""
    (tmp_path / "corridors.csv").write_text("from,to,metres\nStore,Lift 0,10\nWard,Lift 1,10\nWard,Sluice,10\n")
    (tmp_path / "site.toml").write_text(SITE)
    return tmp_path / "site.toml"


def relay(folder, name="relay"):
    """Two carts go up at 08:00, and each AGV could take another on upstairs at 08:02:30.

    With one car the second AGV is 100 s behind, and so late: a third must wait upstairs.
    """
    rows = [f"Up {number},1,food,Store,Ward,08:00,08:00:20," for number in (1, 2)]
    rows += [f"On {number},1,food,Ward,Sluice,08:02:30,08:02:55," for number in (1, 2)]
    return write_rows(folder, *rows, name=f"{name}.csv")


def quiet(folder):
    return write_rows(folder, "Up,1,food,Store,Ward,08:00,08:30,", name="quiet.csv")


def test_a_lower_aim_buys_less_and_a_given_fleet_is_held_to_it(site, tmp_path):
    found = studied(site, relay(tmp_path), on_time=0.75, agvs=1)
    assert (found.recommendation.fleet.agvs, found.ideal.recommendation.fleet.agvs) == (2, 2)
    assert found.building.days["relay"].summary.on_time == 0.75
    assert (list(found.given), found.given_serves) == (["relay"], ())


def test_an_aim_that_no_fleet_meets_is_not_sold_as_a_purchase(site, tmp_path):
    """Both carts must go on from upstairs before the one car can have brought the second."""
    rows = [f"R{number},1,food,Store,Ward,08:00,08:00:20," for number in (1, 2)]
    rows += [f"R{number},2,food,Ward,Sluice,08:02:30,08:02:55," for number in (1, 2)]
    done = study(site, write_rows(tmp_path, *rows))
    assert "No fleet of up to 8 AGVs starts 98% of the tasks on time." in done.output and "Buy 8" not in done.output
    assert "One more car in each lift would let 2 AGVs meet the aim." in done.output


def test_a_second_run_simulates_nothing(site, tmp_path, monkeypatch):
    first = study(site, relay(tmp_path))
    monkeypatch.setattr(attempt, "run", None)
    second = study(site, tmp_path / "relay.csv")
    assert "Resumed" in second.output and second.output.splitlines()[:8] == first.output.splitlines()[:8]


def test_a_wrong_aim_is_named(site, tmp_path):
    done = wardflow("study", site, quiet(tmp_path), "--out", tmp_path / "out", "--on-time", "120%")
    assert done.exit_code == 2 and "'120%' is not a share of tasks" in done.output


def test_a_run_is_stopped_only_if_it_would_have_missed_the_aim():
    task = Task(number=1, origin="Store", destination="Ward", earliest=1000, latest=1300)
    requests = tuple(Request(id=f"R{number}", cart_type="food", tasks=(task,)) for number in range(5))
    whole = simulate(tower(), requests, 1).summary.on_time
    job = DayJob(site=tower(), requests=requests, options=Options(agvs=1, iterations=100))
    assert 0 < whole < 1 and attempt.simulate(job, whole).solution.summary.on_time == whole
    assert attempt.simulate(job, whole + 0.01) == attempt.Attempt()


def test_the_search_finds_any_threshold_and_needs_two_runs_after_a_good_guess():
    for need, guess in itertools.product(range(1, 33), range(1, 31)):
        asked = []

        def judge(fleets, need=need, asked=asked):
            asked.extend(fleets)
            return {agvs: agvs >= need for agvs in fleets}

        assert smallest_enough(judge, guess, 1, 30) == (need if need <= 30 else None)
        assert len(set(asked)) == len(asked) <= (2 if guess == need else 16)


def test_a_lucky_fleet_below_one_that_failed_is_not_believed():
    assert smallest_enough(lambda fleets: {agvs: agvs == 9 or agvs > 11 for agvs in fleets}, 10, 1, 30) == 12
