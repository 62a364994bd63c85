"""Each workaround runs against the development broker, and not once that reports another cluster id."""

import time

import pytest
from aiokafka.conn import AIOKafkaConnection
from aiokafka.consumer.fetcher import Fetcher

from tests.services.kafka.proxy import broker_proxy
from tests.support.broker import Deployment, broker, wait_for  # noqa: F401
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.kafka.dev_broker_workarounds import DEV_CLUSTER_ID, LONGEST_PAUSE, _plain_fetch
from wardflow_services.messaging.records import Record

PRODUCE, LIST_OFFSETS, DESCRIBE_GROUPS = 0, 2, 15  # Kafka's API keys


@pytest.fixture(params=["development", "other"])
def seen_as(request, broker, monkeypatch):  # noqa: F811
    """Whether the broker admits what it is, its address, and a way to list the requests of one API that it got."""
    monkeypatch.setattr(Fetcher, "_proc_fetch_request", _plain_fetch)  # as in a new process
    own = DEV_CLUSTER_ID.encode()
    reported = own if request.param == "development" else own.swapcase()
    with broker_proxy(broker.port, rewrite=(own, reported)) as (port, sent):

        def requests(api):
            return [frame for frames in sent for frame in frames if int.from_bytes(frame[:2]) == api]

        yield reported == own, f"127.0.0.1:{port}", requests


def test_an_idle_consumer_does_not_spin(broker, monkeypatch):  # noqa: F811
    send, moments = AIOKafkaConnection.send, []

    def noted(connection, request, **more):
        if type(request).__name__ == "FetchRequest":
            moments.append(time.monotonic())
        return send(connection, request, **more)

    monkeypatch.setattr(AIOKafkaConnection, "send", noted)
    with connect(broker.address):
        wait_for(lambda: len(moments) > 40, "fetches")

    assert moments[40] - moments[20] > 10 * LONGEST_PAUSE  # a slow machine only makes this truer


def test_only_the_development_broker_gets_paced_fetches_and_steps_sent_again(seen_as):
    is_development, address, requests = seen_as

    with connect(address) as bus:
        bus.send([Record(topic=Topic.STATUS, key=b"run", value=b"a step")])  # no service reads it: as good as lost
        checked = len(requests(DESCRIBE_GROUPS))
        # Each check of the silence asks after the four services, and the second one sends the steps again.
        wait_for(lambda: bus.receive(0.1) or len(requests(DESCRIBE_GROUPS)) >= checked + 8, "two checks")

    assert sum(b"a step" in frame for frame in requests(PRODUCE)) == (2 if is_development else 1)
    assert (Fetcher._proc_fetch_request is not _plain_fetch) == is_development


def test_only_the_development_broker_is_searched_for_dead_members(seen_as):
    is_development, address, requests = seen_as
    deployment = Deployment(None, broker=address, partitions=1)

    try:
        # Every broker is asked for the members now and then, to find strangers. Here that happens once.
        deployment.add("ingest", prelude="from wardflow_services.hosting import worker; worker.STRANGER_SECONDS = 1e6")
        deployment.wait_until_ready()
        probes = len(requests(LIST_OFFSETS))
        wait_for(lambda: len(requests(LIST_OFFSETS)) >= probes + 2, "a whole probe, which a sweep would follow")
        assert (len(requests(DESCRIBE_GROUPS)) > 1) == is_development
    finally:
        deployment.stop()
