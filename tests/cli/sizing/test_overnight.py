"""Days join up. On the tiny site a trip from A to B takes 80 s."""

import random

import pytest

from tests.support.days import write_rows, write_site
from tests.support.studies import bought, first_page, studied, study
from wardflow import api

SUPPER = ["Supper,1,linen,A,B,20:00,20:10,", "Supper,2,linen,B,A,33:00,33:10,"]


def round_trip(name, hour):
    return [f"{name},1,linen,A,C,{hour}:00,{hour}:10,", f"{name},2,linen,C,A,{hour}:30,{hour}:40,"]


def dated(date, rows):
    """The rows on that day of April 2026."""

    def stamp(clock):
        days, hour = divmod(int(clock[:2]), 24)
        return f"2026-04-{date + days:02} {hour:02}{clock[2:]}"

    cells = [row.split(",") for row in rows]
    return [",".join([f"{name} {date}", *rest, stamp(start), stamp(end), ""]) for name, *rest, start, end, _ in cells]


def test_a_cart_that_stays_on_the_ward_overnight_is_not_there_for_breakfast(tmp_path, site):
    log = write_rows(tmp_path, *dated(6, SUPPER), *dated(7, round_trip("Breakfast", "07") + SUPPER))
    said = study(site, log).stdout
    assert said.startswith("Buy 1 AGV and 2 carts, for 1,200.\n")
    for text in (said, first_page(tmp_path)):
        assert "1 day needs more, because carts or AGVs are still in use from the day before" in text


def test_a_date_that_a_log_lacks_lets_the_carts_come_home(tmp_path, site):
    log = write_rows(tmp_path, *dated(6, SUPPER), *dated(8, round_trip("Breakfast", "07")))
    assert bought(studied(site, log)) == (1, 1)


@pytest.mark.parametrize(("hour", "carts"), [("07", 2), ("10", 1)])
def test_a_lone_day_follows_itself(tmp_path, site, hour, carts):
    assert bought(studied(site, write_rows(tmp_path, *SUPPER, *round_trip("Morning", hour)))) == (1, carts)


@pytest.mark.parametrize(("hours", "carts"), [(20, 1), (30, 2), (60, 3)])
def test_a_hold_runs_on_through_as_many_days_as_it_lasts(tmp_path, hours, carts):
    site = write_site(tmp_path, linen=f"hold_minutes = {60 * hours}")
    assert bought(studied(site, write_rows(tmp_path, "R,1,linen,A,B,08:00,08:10,"))) == (1, carts)


@pytest.mark.parametrize(("latest", "agvs"), [("00:01", 2), ("00:10", 1)])
def test_an_agv_that_works_past_midnight_is_missed_unless_the_next_trip_can_wait(tmp_path, site, latest, agvs):
    day = write_rows(tmp_path, f"Early,1,food,A,B,00:01,{latest},", "Late,1,linen,A,C,23:59:30,23:59:30,")
    assert bought(studied(site, day)) == (agvs, 2)


def test_drawn_days_follow_one_another(tmp_path, site):
    header = "request,task,cart_type,from,to,earliest,latest,weekdays"
    rows = [row + "Sun" for row in SUPPER] + [row + "Mon" for row in round_trip("Breakfast", "07")]
    result = studied(site, catalogue=write_rows(tmp_path, *rows, header=header), days=7)
    assert [day.fleet.cart_count for day in result.days] == [2, 0, 0, 0, 0, 0, 1]


def test_a_stock_that_is_enough_for_each_day_alone_is_not_called_enough(tmp_path):
    site = write_site(tmp_path, linen="count = 1")
    result = studied(site, write_rows(tmp_path, *SUPPER, *round_trip("Breakfast", "07")))
    assert result.given["day"].summary.misses_no_window
    assert result.given_serves == ()


def random_log(rng):
    """Four days of round trips. Many begin close to midnight, and many end on a later day."""
    rows = []
    for date in range(6, 10):
        for number in range(rng.randint(1, 4)):
            start = rng.choice([rng.randint(5, 1439), rng.randint(1432, 1439), rng.randint(4, 8)])
            places, tasks = rng.sample("ABC", 2), []
            for task in (1, 2):
                end = start + rng.choice([0, 2, 30, 200])
                window = ",".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (start, end))
                tasks.append(f"R{number},{task},linen,{','.join(places)},{window},")
                start, places = end + rng.choice([10, 300, 800, 1600]), places[::-1]
            rows += dated(date, tasks)
    return rows


@pytest.mark.filterwarnings("ignore::wardflow.InputWarning")
@pytest.mark.parametrize("seed", range(10))
def test_the_purchase_serves_the_whole_log_as_one_long_day(tmp_path, seed):
    rng = random.Random(seed)
    hold, log = f"hold_minutes = {rng.choice([0, 0, 300, 900, 2000])}", write_rows(tmp_path, *random_log(rng))
    agvs, carts = bought(studied(write_site(tmp_path, linen=hold), log, service_level=1))
    site = api.load_site(write_site(tmp_path, linen=f"{hold}\ncount = {carts}"))
    whole = api.plan(site, api.load_day(log, site), agvs=agvs, iterations=300, bounds=False).summary
    assert (whole.late, whole.refused, whole.extra_carts) == ((), (), {})
