"""A live site that a release left in the middle of a solve goes on to its end. See `record_live_site`."""

import json
from collections import Counter
from itertools import pairwise

import pytest

from tests.release.foreign import ward
from tests.support.live_site import LiveSite
from wardflow_schemas.codec import decode
from wardflow_schemas.internal.site_log import Checkpoint, Entry
from wardflow_schemas.topics import Topic
from wardflow_services.fixer import Fixer
from wardflow_services.messaging.records import Record

MOMENTS = ("snapshot-out", "routes-out", "routes-waiting-for-carts", "cart-plan-out")
WINDOWS = {
    ("done", 1): (100, 160),
    ("moving", 1): (400, 460),
    ("moving", 2): (1000, 1300),
    ("planned", 1): (1000, 1100),
    ("new", 1): (700, 900),
    ("new", 2): (1500, 1800),
}


def taken_over(release, inputs, moment, source):
    site = LiveSite(ward(inputs), configure=False)
    if source == "checkpoint":
        site.fixer = Fixer.restore(decode(moment["checkpoint"].encode(), Checkpoint))
    else:
        for line in (release.folder / "live/site-log.jsonl").read_bytes().splitlines()[: moment["entries"]]:
            site.fixer.apply(decode(line, Entry))
    site.now, site.offset, site.told = moment["now"], 1000, release["live/told"]
    return site


def deliver(site, reader, value):
    topic = {"snapshot": Topic.SNAPSHOTS, "routes": Topic.ROUTES, "cart-plan": Topic.CART_PLANS}
    record = Record(topic=topic[json.loads(value)["type"]], key=b"ward", value=value.encode())
    if reader == "ingest":
        site.write(record.value, record.topic)
    else:
        (site.snapshots if reader == "route-optimizer" else site.routes).append(record)
        site.solve()


def assert_served_once_and_on_time(site):
    orders = site.said("task-dispatched")
    assert Counter((order["request"], order["task"]) for order in orders) == dict.fromkeys(WINDOWS, 1)
    assert sorted(each["request"] for each in site.said("request-delivered")) == ["done", "moving", "new", "planned"]
    assert site.said("dispatch-withdrawn") == site.said("planning-failed") == []
    assert len({each["id"] for each in site.told}) == len(site.told), "an id is used for one message"
    for order in orders:
        earliest, latest = WINDOWS[order["request"], order["task"]]
        assert earliest <= site.seconds(order["start"]) <= latest
    for resource in ("agv", "cart"):
        for one, following in pairwise(sorted(orders, key=lambda order: (order[resource], order["start"]))):
            if one[resource] == following[resource]:
                leg = 60 * abs("ABC".index(one["to"]) - "ABC".index(following["from"]))
                assert site.seconds(one["end"]) + leg <= site.seconds(following["start"])
    assert len({order["cart"] for order in orders if order["request"] == "moving"}) == 1


@pytest.mark.parametrize("source", ["checkpoint", "log"])
@pytest.mark.parametrize("name", MOMENTS)
def test_the_records_in_flight_finish_the_solve(release, inputs, name, source):
    moment = release["live/moments"][name]
    site = taken_over(release, inputs, moment, source)

    for reader, value in moment["in_flight"].items():
        deliver(site, reader, value)

    assert site.said("request-planned", request="new") and site.rejected == []
    site.run_to(9000)
    assert_served_once_and_on_time(site)


@pytest.mark.parametrize("source", ["checkpoint", "log"])
@pytest.mark.parametrize("name", MOMENTS)
def test_the_site_goes_on_if_those_records_have_expired(release, inputs, name, source):
    site = taken_over(release, inputs, release["live/moments"][name], source)
    site.run_to(9000)
    assert_served_once_and_on_time(site)


@pytest.mark.parametrize("source", ["checkpoint", "log"])
def test_a_request_that_is_sent_again_gets_its_first_answer(release, inputs, source):
    site = taken_over(release, inputs, release["live/moments"]["snapshot-out"], source)
    (first,) = site.said("request-accepted", request="done")

    assert first.items() <= site.request("done", ("A", "B", 100, 160)).items()
    assert site.request("moving", ("A", "B", 2000, 2100))["conflict"]
