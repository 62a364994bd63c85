"""Studies in a building whose answers can be reasoned out."""

import itertools

import pytest

from tests.support.buildings import simulate, tower
from tests.support.days import summary_in, wardflow, write_rows
from tests.support.studies import first_page, rows_of, studied, study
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
    """A trip up takes 140 s, of which 100 are in the lift's one car. The way back is a ramp of 10 s."""
    ways = ["Store,Lift 0,10,", "Ward,Lift 1,10,", "Store,Sluice,10,", "Ward,Store,10,yes"]
    write_rows(tmp_path, *ways, header="from,to,metres,one_way", name="corridors.csv")
    (tmp_path / "site.toml").write_text(SITE)
    return tmp_path / "site.toml"


def relay(folder, name="relay"):
    """Two carts go up at 08:00, and their AGVs would be back in time for two orders at 08:02:25.

    With one car the second AGV is 100 s behind, so a third must step in.
    """
    rows = [f"Up {number},1,food,Store,Ward,08:00,08:00:20," for number in (1, 2)]
    rows += [f"On {number},1,food,Store,Sluice,08:02:25,08:03:00,08:02:25" for number in (1, 2)]
    return write_rows(folder, *rows, name=f"{name}.csv")


def quiet(folder):
    return write_rows(folder, "Up,1,food,Store,Ward,08:00,08:30,", name="quiet.csv")


def test_a_lift_queue_costs_an_agv_that_a_second_car_would_save(site, tmp_path):
    done, out = study(site, relay(tmp_path), quiet(tmp_path)), tmp_path / "out"
    assert done.stdout.startswith("Buy 3 AGVs")
    assert "The fleet has 2 AGVs for the work itself and 1 for waiting at lifts." in first_page(tmp_path)
    assert "One more car in each lift would save 1 AGV, or 1,000." in done.output
    assert rows_of(out / "study.csv", "day", "ideal_agvs", "agvs", "met") == [
        ("relay", "2", "3", "yes"),
        ("quiet", "1", "3", "yes"),
    ]
    assert "The ideal building would need 2 AGVs" in (out / "ideal/report.html").read_text(encoding="utf-8")
    assert summary_in(out / "days/relay")["on_time"] == 1
    assert wardflow("check", site, out / "days/relay/day.csv", out / "days/relay/trace.csv").exit_code == 0


def test_a_lower_aim_buys_less_and_a_given_fleet_is_held_to_it(site, tmp_path):
    found = studied(site, relay(tmp_path), on_time=0.75, agvs=1)
    assert (found.recommendation.fleet.agvs, found.ideal.recommendation.fleet.agvs) == (2, 2)
    assert found.building.days["relay"].summary.on_time == 0.75
    assert (list(found.given), found.given_serves) == (["relay"], ())


def test_a_fleet_below_the_ideal_one_says_what_it_gives_up(site, tmp_path):
    """One AGV starts the second of two 30 s trips after 40 s, which is 20 s late."""
    rows = [f"R{number},1,food,Store,Sluice,08:00,08:00:20," for number in (1, 2)]
    done = study(site, write_rows(tmp_path, *rows), "--on-time", "50%")
    assert "Buy 1 AGV and" in done.output and "The latest task started 1 minute after its window." in done.output
    assert "For no task to be late, even the ideal building would need 2 AGVs." in first_page(tmp_path)


def test_a_day_that_seemed_easy_still_raises_the_fleet(site, tmp_path):
    """The busier day has no ride, so it is tried first and is content with two."""
    rows = [f"R{number},1,food,Store,Sluice,0{6 + number // 2}:00,0{6 + number // 2}:00:20," for number in range(6)]
    found = studied(site, write_rows(tmp_path, *rows, name="busier.csv"), relay(tmp_path))
    assert (found.recommendation.fleet.agvs, found.building.deciding_days[0]) == (3, "relay")
    assert studied(site, tmp_path / "busier.csv", relay(tmp_path), service_level=0.5).recommendation.fleet.agvs == 2


def test_an_aim_that_no_fleet_meets_is_not_sold_as_a_purchase(site, tmp_path):
    """Both carts must go on from upstairs before the one car can have brought the second."""
    rows = [f"R{number},1,food,Store,Ward,08:00,08:00:20," for number in (1, 2)]
    rows += [f"R{number},2,food,Ward,Sluice,08:02:30,08:03:10," for number in (1, 2)]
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
