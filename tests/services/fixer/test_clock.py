"""No single stamp moves a live site's clock far."""

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.internal.site_log import Entry, Tick

HOUR = 3600


def at_work():
    """R1 is under way until 300, and R2 leaves at 500."""
    site = LiveSite()
    site.request("R1", ("A", "D", 100, 100))
    site.request("R2", ("D", "A", 500, 500))
    site.run_to(150)
    return site


def assert_undisturbed(site):
    assert not site.said("request-delivered")
    site.restart()
    assert site.request("R9", ("A", "B", 1000, 1000))["type"] == "request-accepted"
    site.run_to(1200)
    assert [site.seconds(each["at"]) for each in site.said("request-delivered")][-3:] == [300, 700, 1080]
    assert not site.said("request-late")


@pytest.mark.parametrize("skew", [HOUR, -HOUR])
@pytest.mark.parametrize("records", [1, 3])
@pytest.mark.parametrize("has_own_stamp", [True, False])
def test_ingests_clock_is_an_hour_off(skew, records, has_own_stamp):
    site = at_work()
    site.skew = skew
    for _ in range(records):
        site.send("agv-reported", agv="AGV-1", battery=1, written=None if has_own_stamp else -site.began)
    site.skew = 0
    assert_undisturbed(site)
    assert [round(each) for each in site.strays] == [skew]


@pytest.mark.parametrize("restarts", [False, True])
def test_one_host_both_writes_and_ingests_a_record_an_hour_ahead(restarts):
    site = at_work()
    site.skew = HOUR
    site.send("task-delayed", request="R1", task=1, seconds=0, written=150 + HOUR)
    site.skew = 0
    if restarts:
        site.restart()
    site.run_to(151)
    assert site.said("report-accepted", report="task-delayed")
    assert_undisturbed(site)
    assert [round(each) for each in site.strays] == [HOUR]


def test_on_an_idle_site_such_a_record_is_found_out_before_the_next_comes():
    site = LiveSite()
    site.run_to(10)
    site.skew = HOUR
    site.send("transport-cancelled", request="R0", written=HOUR)
    site.skew = 0
    site.run_to(11)
    site.request("R1", ("A", "B", 100, 100))
    site.run_to(200)
    assert site.said("request-delivered", late_seconds=0) and len(site.strays) == 1


def test_a_report_from_the_fixers_absence_keeps_its_time():
    site = LiveSite(corridor(completion="fleet"))
    site.request("R1", ("A", "D", 100, 100))
    site.run_to(150)
    site.now = 900
    site.send("task-ended", request="R1", task=1)
    site.now = 2000
    site.run_to(2001)
    assert site.seconds(site.said("request-delivered")[0]["at"]) == 900 and not site.strays


def test_an_entry_in_the_first_format_is_doubted_like_any_other_once_the_site_is_upgraded():
    site = at_work()
    site.apply(Entry(at=site.began + 150 + HOUR, first_rules=True, body=Tick()))
    assert_undisturbed(site)


def test_one_tick_is_an_hour_ahead():
    site = at_work()
    site.apply(Entry(at=site.began + 150 + HOUR, body=Tick()))
    assert_undisturbed(site)
    assert [round(each) for each in site.strays] == [HOUR]


def test_a_request_with_such_a_stamp_on_an_idle_site_is_served():
    site = LiveSite()
    site.run_to(5000)
    site.skew = HOUR
    site.request("R1", ("A", "B", 5100, 5100))
    site.skew = 0
    site.run_to(5200)
    assert site.said("request-delivered", late_seconds=0)


def test_a_long_absence_of_the_fixer_is_believed_from_its_second_tick():
    site = at_work()
    site.now += HOUR
    site.run_to(site.now + 1)
    assert site.said("request-delivered", request="R1") and site.said("task-dispatched", request="R2")
    assert not site.strays


def test_a_clock_that_two_stamps_have_misled_comes_back():
    site = LiveSite()
    site.skew = HOUR
    site.send("transport-cancelled", request="R0", written=HOUR)
    site.skew = 0
    site.send("transport-cancelled", request="R0")
    site.run_to(1)
    site.request("R1", ("A", "B", 100, 100))
    site.run_to(200)
    assert site.said("request-delivered", late_seconds=0) and [round(each) for each in site.strays] == [HOUR]
