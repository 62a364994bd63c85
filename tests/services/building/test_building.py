"""Days in a small tower, whose times can be reasoned out."""

from tests.support.buildings import simulate, tower
from tests.support.wards import request
from wardflow_schemas.building import Battery, Variation

TWO_AT_ONCE = [request(name, ("Store", "Ward", 600, 600)) for name in ("R1", "R2")]


def test_agvs_queue_for_one_car_which_comes_back_empty():
    result = simulate(tower(), TWO_AT_ONCE, 2)
    rides = [(row.start, row.end, row.using) for row in result.trace.rows if row.activity == "ride"]
    # Both call at 600 + 10 + 30. The second waits for the first ride, and 20 s for the car to come down.
    assert rides == [(640, 680, "L/1"), (700, 740, "L/1")]
    assert [row.end for row in result.schedule] == [720, 780]
    assert result.summary.lift_wait_seconds == 60


def test_a_second_car_ends_the_queue():
    summary = simulate(tower(cars=2), TWO_AT_ONCE, 2).summary
    assert (summary.on_time, summary.rides, summary.lift_wait_seconds) == (1, 2, 0)


def test_an_agv_that_runs_flat_stops_and_another_takes_its_cart():
    site = tower(battery=Battery(run_minutes=5, charge_minutes=5, reserve=0))
    day = [request(f"R{n}", ("Store", "Ward", 600 * n, 600 * n + 300)) for n in range(1, 7)]
    result = simulate(site, day, 2)
    summary = result.summary
    assert len(summary.flat) == 2 and summary.lowest_battery == 0 and not summary.all_well
    assert summary.broken_rules == ()
    assert 0 < summary.tasks == 6 - len(summary.unfinished) < 6
    assert summary.on_time <= round(summary.tasks / 6, 4)
    for flat in summary.flat:
        assert max(row.end for row in result.trace.rows if row.agv == flat.agv) <= flat.at


def test_the_seed_decides_the_chance():
    site = tower(variation=Variation(drive=0.2, ride=0.2, handling=0.6))
    first, again, other = (simulate(site, TWO_AT_ONCE, 2, seed=seed).trace for seed in (1, 1, 2))
    assert first == again != other
