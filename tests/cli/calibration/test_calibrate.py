"""Logs whose true times are known, since the test draws them."""

import datetime as dt
import random

import pytest

from tests.support.days import wardflow, write_rows, write_site
from tests.support.site_files import edited
from tests.support.studies import rows_of
from wardflow import api
from wardflow.files import read_site

METRES = {"Depot": 20, "Kitchen": 45, "Laundry": 60, "Ward A": 40, "Ward B": 65}  # from the lift, in the starter site
HEADER = "from,to,loaded,delivered"


@pytest.fixture
def site(tmp_path):
    wardflow("init", tmp_path)
    return tmp_path / "site-floor.toml"


def row(origin, destination, day, loaded, seconds):
    start = dt.datetime.combine(dt.date(2026, 3, day), dt.time()) + dt.timedelta(seconds=loaded)
    return f"{origin},{destination},{start},{start + dt.timedelta(seconds=round(seconds))}"


def spaced_trips(day, count=60, *, slower=lambda origin, destination: 1):
    """At 0.6 m/s, with rides of 80 s and a floor, and drop-offs of about 20 s. They are too far apart to queue."""
    draw = random.Random(day)
    for number in range(count):
        origin, destination = draw.sample(list(METRES), 2)
        ride = 85 * (origin.startswith("Ward") != destination.startswith("Ward"))
        seconds = (METRES[origin] + METRES[destination]) / 0.6 + ride + 20 * draw.lognormvariate(0, 0.3)
        yield row(origin, destination, day, 1000 * (number + 1), seconds * slower(origin, destination))


def calibrate(site, *rows, flags=(), header=HEADER):
    log = write_rows(site.parent, *rows, header=header, name="log.csv")
    return wardflow("calibrate", site, log, "--out", site.parent / "fitted", *flags)


def test_the_true_times_are_found_and_tried_on_a_day_that_the_fit_did_not_see(site):
    done = calibrate(site, *spaced_trips(2), *spaced_trips(3), *spaced_trips(4))
    assert done.output.startswith("Simulated trips last as long as the observed ones.")
    assert "A fit to 120 trips of 2026-03-02 to 2026-03-03 was tried on 60 trips of 2026-03-04" in done.output

    given, fitted = read_site(site), read_site(site.parent / "fitted/site.toml")
    assert fitted.agv.speed == pytest.approx(0.6, rel=0.08)
    assert fitted.lifts["Main"].ride_seconds == pytest.approx(80, rel=0.08)
    assert fitted.agv.dropoff_seconds == pytest.approx(20, abs=10)
    assert (fitted.agv.battery, fitted.carts, fitted.stretches) == (given.agv.battery, given.carts, given.stretches)
    assert "# a car takes one AGV at a time" in (site.parent / "fitted/site.toml").read_text()


def test_a_queue_in_the_log_is_not_counted_twice(site):
    """Four trips set off together, as the site describes them. Each waits 55 s more for the one car than the last."""
    rows = [
        row("Kitchen", "Ward A", 2, 3000 * burst + place, 85 / 1.2 + 50 + 45 + 54 * place)
        for burst in range(1, 16)
        for place in range(4)
    ]
    done = calibrate(site, *rows)
    assert "tried on the trips that it was made from" in done.output and "so few routes" in done.output
    fitted = read_site(site.parent / "fitted/site.toml")
    leg = fitted.travel_seconds[fitted.places.index("Kitchen")][fitted.places.index("Ward A")]
    assert leg + fitted.agv.dropoff_seconds == pytest.approx(166, rel=0.1)  # the log's mean is 247 s


def test_a_route_that_the_floor_plan_gets_wrong_is_named(site):
    def slower(origin, destination):
        return 2 if (origin, destination) == ("Kitchen", "Depot") else 1

    blocked = [row("Kitchen", "Depot", 2, 1000 * number + 500, 260) for number in range(10)]
    done = calibrate(site, *spaced_trips(2, 80, slower=slower), *blocked)
    assert "Where the fit is poor:\n  Kitchen → Depot: " in done.output
    routes = rows_of(site.parent / "fitted/tables/routes.csv", "route", "fit")
    assert [route for route, fit in routes if fit] == ["Kitchen → Depot"]


def test_a_fit_that_fails_on_later_days_says_so(site):
    done = calibrate(site, *spaced_trips(2, 40), *spaced_trips(3, 30, slower=lambda *_: 1.5))
    assert done.output.startswith("The fit is poor") and "too short" in done.output


def test_a_matrix_is_fitted_too_and_copied(tmp_path):
    site = write_site(tmp_path)
    rows = [row("Depot", "ABC"[number % 3], 2, 900 * number, 120 * (number % 3 + 1) + 10) for number in range(30)]
    found = api.calibrate(site, write_rows(tmp_path, *rows, header=HEADER), tmp_path / "fitted")
    assert found.after.fits and found.site.agv.speed == pytest.approx(0.5, rel=0.03)
    assert read_site(tmp_path / "fitted/site.toml").agv == found.site.agv


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "has 0 trips, which is too few: a fit needs at least 30"),
        (["Kitchen,Ward A,23:58,00:03"], "has 1 trip, which is too few"),
        (
            ["Kitchn,Ward A,07:00,07:05"] * 3,
            "column from: 'Kitchn' (in 3 cells) is not a place of the site; the nearest known name is 'Kitchen'",
        ),
        (["Kitchen,Ward A,07:05,07:00"], "line 2, column delivered: is not after `loaded`, '07:05'"),
        (["Kitchen,Ward A,07:05,"], "line 2, column delivered: is empty"),
        (["Kitchen,Ward A,07:00,07:05", row("Kitchen", "Depot", 2, 0, 9)], "line 2, column loaded: needs a date"),
        (["Kitchen,Ward A,2026-03-08 02:30,2026-03-08 03:35"], "line 2: 2026-03-08 02:30 does not exist"),
    ],
)
def test_a_log_that_cannot_be_fitted_gets_its_cause(site, rows, message):
    done = calibrate(site, *rows)
    assert (done.exit_code, done.output.count(message)) == (2, 1)
    assert not (site.parent / "fitted").exists()


def test_a_mapping_renames_and_skips_and_each_skip_is_named(site):
    mapping = site.parent / "mapping.toml"
    mapping.write_text('unreadable_rows = "skip"\n[columns]\nfrom = "src"\nloaded = "t0"\n[names]\nKIT = "Kitchen"\n')
    rows = [each.replace("Kitchen", "KIT") for each in spaced_trips(2, 30)]
    rows += [row("Moon", "Depot", 2, 5, 60), row("Depot", "KIT", 2, 5, 0)]
    done = calibrate(site, *rows, flags=["--mapping", mapping], header="src,to,t0,delivered")
    assert "line 32, column src: skipped: 'Moon'" in done.output
    assert "line 33, column delivered: skipped: is not after" in done.output
    assert "fitted to 30 trips" in done.output


def test_the_given_site_is_never_replaced(site):
    before = edited(site.parent / "site.toml", "starter", "mine").read_text()
    done = wardflow("calibrate", site, site.parent / "trips.csv", "--out", site.parent)
    assert done.exit_code == 2 and "give --out another folder" in done.output
    assert (site.parent / "site.toml").read_text() == before
