"""Records that reach the fixer late or out of order, for reasons that lie in Apache Kafka and its clients."""

import datetime as dt
import time

import msgspec
import pytest
from confluent_kafka import Producer

from tests.support.broker import Hospital, deployed, instant_site, wait_for
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.service_names import INPUTS

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def deployment(kafka):
    with deployed(kafka, kafka.settings(partitions=4), INPUTS) as running:
        yield running


def produce(settings, partitioner, message):
    """Returns the partition that it went to."""
    producer, receipts = Producer({"bootstrap.servers": settings.broker, "partitioner": partitioner}), []
    topic, value = settings.prefixed(Topic.REQUESTS), msgspec.json.encode(message)
    producer.produce(topic, value, message["site"], on_delivery=lambda _, record: receipts.append(record))
    assert producer.flush(60) == 0
    return receipts[0].partition()


def test_a_cancellation_that_overtakes_its_request_on_another_partition_stops_it(deployment):
    with Hospital(deployment.settings, "west") as hospital:
        hospital.configure(instant_site())
        cancellation = {"type": "transport-cancelled", "site": hospital.site, "request": "R1"}

        as_java = produce(deployment.settings, "murmur2_random", cancellation)
        hospital.await_("report-refused")
        as_librdkafka = produce(deployment.settings, "consistent_random", hospital.request("R1"))

        assert as_java != as_librdkafka
        hospital.await_("request-cancelled", request="R1")
        hospital.write(hospital.request("R2"))
        hospital.await_("request-delivered")
        assert [dispatch["request"] for dispatch in hospital.seen("task-dispatched")] == ["R2"]


def test_a_failure_that_is_reported_while_ingest_is_down_counts_from_kafkas_timestamp(deployment):
    site = instant_site()
    with Hospital(deployment.settings, "south") as hospital:
        hospital.configure(msgspec.structs.replace(site, agv=msgspec.structs.replace(site.agv, dropoff_seconds=8)))
        hospital.write(hospital.request("R1"))
        [dispatch] = hospital.await_("task-dispatched")
        deployment.kill("ingest")
        wait_for(lambda: time.time() > dt.datetime.fromisoformat(dispatch["start"]).timestamp() + 1, "the start")

        hospital.write({"type": "task-failed", "site": hospital.site, "request": "R1", "task": 1})
        hospital.await_("request-delivered")
        deployment.restart("ingest")

        hospital.await_("report-accepted")
        hospital.await_("task-dispatched", 2, request="R1")
