"""Live sites on each real broker, with every service in its own process. Each test has a site of its own."""

import base64
from collections import Counter

import msgspec
import pytest

from tests.support.broker import Hospital, get, samples, wait_for
from tests.support.clusters import BROKERS, services_on
from tests.support.days import write_site
from tests.support.kafka_admin import KafkaAdmin
from wardflow.files import read_site
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.options import Options
from wardflow_schemas.site import CartType
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import Record

# Such a fixer holds every partition beside the rightful one, as one does that wakes from a long pause.
IN_A_GROUP_OF_ITS_OWN = """
from wardflow_services.settings import ServiceSettings
prefixed = ServiceSettings.prefixed
ServiceSettings.prefixed = lambda self, name: prefixed(self, "usurper" if name == "fixer" else name)
"""


@pytest.fixture(scope="module", params=BROKERS)
def deployment(request, tmp_path_factory):
    with services_on(request.param, tmp_path_factory.mktemp("stream")) as running:
        yield running


@pytest.fixture
def site(tmp_path, request):
    """Travel takes no time, and a task two seconds."""
    tiny = read_site(write_site(tmp_path))
    agv = msgspec.structs.replace(tiny.agv, pickup_seconds=1, dropoff_seconds=1)
    name = request.node.name.removeprefix("test_")[:30]
    return msgspec.structs.replace(tiny, id=name, agv=agv, travel_seconds=((0,) * 4,) * 4)


@pytest.fixture
def hospital(deployment, site):
    deployment.wait_until_ready()
    with Hospital(deployment.outside, site.id) as connected:
        connected.configure(site)
        yield connected


def dispatched_once(hospital, names):
    """`seen` has checked that a repeat is identical, so a second dispatch of a task would be a conflicting one."""
    dispatches = hospital.await_("task-dispatched", len(names))
    return Counter(dispatch["request"] for dispatch in dispatches) == dict.fromkeys(names, 1)


def test_a_request_is_accepted_planned_dispatched_and_delivered(deployment, hospital):
    hospital.write(hospital.request("R17"))

    hospital.await_("request-delivered", request="R17")

    [dispatch] = hospital.await_("task-dispatched")
    assert dispatch.keys() >= {"id", "site", "request", "task", "agv", "cart", "from", "to", "depart", "start", "end"}
    assert (dispatch["request"], dispatch["task"], dispatch["from"], dispatch["to"]) == ("R17", 1, "A", "B")
    assert len(hospital.seen("request-accepted")) == len(hospital.seen("request-planned")) == 1
    assert deployment.metric("fixer", "wardflow_reoptimization_seconds_count", mode="live") >= 1
    assert deployment.metric("fixer", "wardflow_plan_age_seconds", site=hospital.site) > 0
    assert all("R17" not in sample.labels.values() for sample in samples(deployment.services["fixer"].port))


def test_a_burst_during_a_solve_is_answered_and_moves_nothing_locked(deployment, hospital):
    hospital.write(hospital.request("due", opens_in=4))
    [planned] = hospital.await_("request-planned", request="due")
    burst = [f"B{number}" for number in range(50)]

    with deployment.paused("route-optimizer"):  # so the next solve lasts as long as the test likes
        hospital.write(hospital.request("slow", opens_in=600))
        hospital.write(*(hospital.request(name, opens_in=600) for name in burst))
        hospital.await_("request-accepted", 52)
        [dispatch] = hospital.await_("task-dispatched")

    assert {notice["request"] for notice in hospital.await_("request-planned", 52)} == {"due", "slow", *burst}
    assert dispatch["start"] >= planned["start"]
    assert hospital.await_("request-delivered")[0]["at"] == dispatch["end"]
    assert hospital.seen("task-dispatched") == [dispatch]
    assert hospital.seen("dispatch-corrected") == hospital.seen("dispatch-withdrawn") == []


def test_one_id_is_one_transport_and_a_conflict_is_reported_also_after_a_restart(deployment, hospital):
    request, other = hospital.request("R1"), hospital.request("R1", destination="C")
    hospital.write(request, request, other)
    [conflict] = hospital.await_("request-refused")
    hospital.await_("request-delivered")

    deployment.restart("fixer")
    hospital.write(request, hospital.request("R1", origin="C"), hospital.request("R2"))

    hospital.await_("request-delivered", request="R2")
    assert conflict["conflict"]
    assert len(hospital.seen("request-refused", request="R1", conflict=True)) == 2
    assert len(hospital.seen("request-accepted", request="R1")) == 1
    assert dispatched_once(hospital, ["R1", "R2"])


def test_unreadable_records_become_dead_letters_and_the_stream_goes_on(deployment, hospital):
    counted = deployment.metric("ingest", "wardflow_dead_letters_total")
    wrong_type = msgspec.json.encode(hospital.request("typed") | {"cart_type": 7})

    hospital.write(hospital.request("before"), b'{"type": "transp', None, wrong_type, hospital.request("after"))

    assert {notice["request"] for notice in hospital.await_("request-planned", 2)} == {"before", "after"}
    letters = hospital.await_("dead-letter", 3)
    kept = [letter["value"] and base64.b64decode(letter["value"]) for letter in letters]
    assert kept == [b'{"type": "transp', None, wrong_type]
    assert "cart_type" in letters[2]["reason"]
    assert len({letter["origin"]["offset"] for letter in letters}) == 3
    assert deployment.metric("ingest", "wardflow_dead_letters_total") == counted + 3


def test_records_past_a_limit_or_on_an_internal_topic_do_not_stop_it_either(hospital):
    many = hospital.request("many")
    hospital.write(b" " * 2_000_000, many | {"tasks": many["tasks"] * 51}, hospital.request("far", opens_in=10**8))
    internal = [Topic.SITE_LOG, Topic.SNAPSHOTS, Topic.CART_PLANS]
    hospital.bus.send([Record(topic=topic, key=hospital.site.encode(), value=b"\xff") for topic in internal])

    letters = hospital.await_("dead-letter", 4)
    hospital.write(hospital.request("good"))

    assert {letter["origin"]["topic"] for letter in letters} == {Topic.REQUESTS, *internal}
    assert {notice["request"] for notice in hospital.await_("request-refused", 2)} == {"many", "far"}
    hospital.await_("request-planned", request="good")


def test_workers_killed_midway_through_100_requests_lose_none_and_double_none(deployment, hospital, site):
    free_carts = msgspec.structs.replace(site, carts={"linen": CartType(cost=0)})
    hospital.configure(free_carts, Options(iterations=50, agvs=50))  # so that the tasks need not queue
    names = [f"R{number}" for number in range(100)]
    requests = [hospital.request(name, opens_in=number // 25) for number, name in enumerate(names)]

    hospital.write(*requests[:50])
    hospital.await_("task-dispatched")
    hospital.write(*requests[50:])
    deployment.restart("ingest")
    deployment.restart("fixer")

    assert {notice["request"] for notice in hospital.await_("request-accepted", 100)} == set(names)
    assert dispatched_once(hospital, names)


def test_readiness_is_red_while_the_broker_is_away_and_the_backlog_drains_after(deployment, hospital):
    names = [f"R{number}" for number in range(5)]
    with deployment.paused(*deployment.services):  # the development broker loses what is written while it stops
        hospital.write(*map(hospital.request, names))
        deployment.broker.stop()
    try:
        for service in deployment.services.values():
            wait_for(lambda service=service: "cannot reach the broker" in get(service.port, "/readyz")[1], "red")
            assert get(service.port, "/readyz")[0] == 503
            assert get(service.port, "/healthz")[0] == 200, "a restart would not help"
    finally:
        deployment.broker.start()

    deployment.wait_until_ready()
    assert dispatched_once(hospital, names)


def test_new_settings_take_effect_without_a_restart(hospital, site):
    hospital.write(hospital.request("R1", cart_type="beds"))
    hospital.await_("request-refused")

    hospital.configure(msgspec.structs.replace(site, version=2, carts=site.carts | {"beds": site.carts["food"]}))
    hospital.write(SiteConfigured(site=site.id, settings=site), hospital.request("R1", cart_type="beds"))

    assert hospital.await_("site-refused")[0]["version"] == 0
    hospital.await_("request-planned", request="R1")


def test_more_workers_share_the_sites_and_hand_them_back(deployment, site):
    """Four keys that fall on four partitions, so each of two workers gets some."""
    hospitals = [Hospital(deployment.outside, name) for name in ("north", "south", "east", "west")]
    seconds = {f"second {service}": service for service in ("fixer", "route-optimizer")}

    def round_trip(name):
        for hospital in hospitals:
            hospital.write(hospital.request(name))
        for hospital in hospitals:
            hospital.await_("request-planned", request=name)

    try:
        for hospital in hospitals:
            hospital.configure(site)
        for name, service in seconds.items():
            deployment.add(service, name=name)
        round_trip("joining")
        deployment.wait_until_ready()
        round_trip("shared")
        for name in [*seconds, *seconds.values()]:
            assert deployment.metric(name, "wardflow_stage_seconds_count") > 0
        assert deployment.remove("second route-optimizer") == 0
        deployment.kill("second fixer")  # and it never comes back
        deployment.remove("second fixer")
        round_trip("alone")
        for hospital in hospitals:
            assert dispatched_once(hospital, ["joining", "shared", "alone"])
    finally:
        for hospital in hospitals:
            hospital.close()


def test_two_fixers_on_one_site_issue_the_same_dispatches(deployment, hospital):
    if deployment.settings.uses_sasl:
        KafkaAdmin(deployment.broker).grant(deployment.settings, "Read", "group", "usurper")
    deployment.add("fixer", name="usurper", prelude=IN_A_GROUP_OF_ITS_OWN)
    deployment.wait_until_ready()
    names = [f"R{number}" for number in range(3)]

    hospital.write(*map(hospital.request, names))

    def copies():
        hospital.seen("task-dispatched")
        return Counter(message["id"] for message in hospital.heard if message["type"] == "task-dispatched")

    wait_for(lambda: sum(count > 1 for count in copies().values()) >= len(names), "each dispatch from both")
    deployment.remove("usurper")
    assert dispatched_once(hospital, names)


def test_the_last_good_plan_is_dispatched_while_the_optimizers_are_down(deployment, hospital):
    deployment.remove("cart-optimizer")
    hospital.write(hospital.request("planned", opens_in=5))
    hospital.await_("request-planned")
    deployment.remove("route-optimizer")

    hospital.write(hospital.request("waiting"))

    assert dispatched_once(hospital, ["planned"])
    hospital.await_("request-accepted", request="waiting")
    assert deployment.metric("fixer", "wardflow_plan_wait_seconds", site=hospital.site) > 0
    assert deployment.metric("fixer", "wardflow_unplanned_tasks", site=hospital.site) == 1
