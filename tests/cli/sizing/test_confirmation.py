"""A purchase is printed only after it has been replayed as a given fleet."""

import dataclasses

import pytest
from msgspec.structs import replace

from tests.support.days import wardflow, write_rows, write_site
from tests.support.studies import bought, rush_day, studied, study
from wardflow.results.summary import LateRequest
from wardflow.sizing import confirmation


@pytest.fixture
def late_unless(monkeypatch):
    """Makes each replay of a purchase late unless its job passes a test, as an unlucky search might be."""
    real = confirmation.replay

    def patch(enough):
        def replay(job):
            done = real(job)
            late = () if enough(job) else (LateRequest(request="R0", task=1, seconds=60, priority="routine"),)
            return dataclasses.replace(done, summary=replace(done.summary, late=late))

        replay.__annotations__ = real.__annotations__
        monkeypatch.setattr(confirmation, "replay", replay)

    return patch


def test_a_purchase_that_is_late_for_want_of_an_agv_gets_one(tmp_path, site, late_unless):
    late_unless(lambda job: job.options.agvs > 2)
    said = study(site, rush_day(tmp_path, 2)).stdout
    assert said.startswith("Buy 3 AGVs and 2 carts")
    assert "seemed enough was late in a trial run on 1 day" in said


def test_a_purchase_that_is_late_for_want_of_a_cart_gets_no_agv(tmp_path, site, late_unless):
    late_unless(lambda job: job.site.carts["food"].count != 2)
    assert bought(studied(site, rush_day(tmp_path, 2))) == (2, 3)


def test_a_purchase_that_never_holds_says_so(tmp_path, site, late_unless):
    late_unless(lambda job: False)
    done = study(site, rush_day(tmp_path, 1))
    assert "misses the aim" in done.stderr
    assert "it was late in its trial runs" in done.stdout.splitlines()[0]


def test_a_what_if_that_never_holds_is_named(tmp_path, site, late_unless):
    late_unless(lambda job: job.site.agv.speed == 1)
    warnings = studied(site, rush_day(tmp_path, 1), vary={"speed": [2]}).warnings
    assert "These were late in too many trial runs, so their prices may be too low: Speed 2 m/s." in warnings


def test_what_is_bought_is_on_time_when_a_user_replays_it(tmp_path):
    """A search that is given one AGV once made two of these late, though a plain replay needs only one."""
    places = ["Depot", "Kitchen", "A", "B", "Lab"]
    rows = [",".join([here, *("0" if there == here else "120" for there in places)]) for here in places]
    distances = "\n".join([",".join(["place", *places]), *rows])
    day = write_rows(
        tmp_path,
        *("R1,1,linen,A,Kitchen,08:07,08:12,08:05", "R2,1,linen,Lab,B,08:06,08:36,"),
        *("R3,1,linen,B,A,08:12,08:14,08:07", "R4,1,linen,Lab,Kitchen,08:07,08:17,08:02"),
    )

    def site(linen=""):
        file = write_site(tmp_path, distances, linen=linen)
        file.write_text(file.read_text().replace("_seconds = 10", "_seconds = 30"))
        return file

    agvs, carts = bought(studied(site(), day))
    flags = ("--agvs", agvs, "--iterations", 30, "--out", tmp_path / "again")
    assert wardflow("replay", site(f"count = {carts}"), day, *flags).exit_code == 0


def test_a_missing_leg_is_driven_round(tmp_path):
    site = write_site(tmp_path, "place,Depot,A,B,C\nDepot,0,60,60,60\nA,60,0,60,60\nB,60,60,0,-\nC,60,60,-,0\n")
    result = studied(site, write_rows(tmp_path, "R,1,linen,A,B,08:00,08:00,", "S,1,linen,C,A,09:00,09:00,"))
    assert (bought(result), result.recommendation.days_served) == ((1, 1), 1)
