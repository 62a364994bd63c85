"""Records that librdkafka has compressed, on the development broker and on Apache Kafka."""

import msgspec
import pytest
from confluent_kafka import Producer

from tests.support.broker import Hospital, deployed, running_broker, wait_for
from tests.support.wards import corridor
from wardflow_schemas.inbound import SiteConfigured
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.settings import ServiceSettings

CODECS = ("gzip", "lz4", "snappy", "zstd")
PADDING = b" " * 2000  # librdkafka compresses only what gets smaller


def produce(settings, codec, message):
    producer = Producer({"bootstrap.servers": settings.broker, "compression.type": codec, "log_level": 0})
    producer.produce(settings.prefixed(Topic.REQUESTS), msgspec.json.encode(message) + PADDING, b"ward")
    assert producer.flush(60) == 0


@pytest.fixture(params=["development", pytest.param("apache", marks=pytest.mark.system)])
def cluster(request, tmp_path):
    if request.param == "apache":
        kafka = request.getfixturevalue("kafka")
        yield kafka, kafka.settings()
    else:
        with running_broker(tmp_path) as broker:
            yield broker, ServiceSettings(broker=broker.address, patience=120)


def test_every_codec_is_read_by_a_service_and_by_a_plain_client(cluster):
    broker, settings = cluster
    with Hospital(settings, "ward") as hospital, deployed(broker, settings) as deployment:
        deployment.wait_until_ready()
        produce(settings, "zstd", SiteConfigured(site="ward", settings=corridor()))
        for codec in CODECS:
            produce(settings, codec, hospital.request(codec))
        assert {answer["request"] for answer in hospital.await_("request-accepted", 4)} == set(CODECS)
    with connect(settings, [Topic.REQUESTS], from_start=True) as bus:
        read = []
        wait_for(lambda: read.extend(bus.receive(0.1)) or len(read) == 5, "the records")
    assert all(record.value.endswith(b"}" + PADDING) for record in read)


@pytest.mark.system
def test_a_batch_that_rots_on_the_brokers_disk_stops_nothing_else(kafka):
    settings = kafka.settings()
    with Hospital(settings, "ward") as hospital:
        produce(settings, "lz4", SiteConfigured(site="ward", settings=corridor()))
        for name, codec in {"before": "lz4", "rotten": "none", "after": "zstd"}.items():
            produce(settings, codec, hospital.request(name))
        (segment,) = (kafka.nodes[0].folder / "data" / f"{settings.prefixed(Topic.REQUESTS)}-0").glob("*.log")
        with segment.open("r+b") as file:
            file.seek(file.read().index(b"rotten"))
            file.write(b"R")

        with deployed(kafka, settings) as deployment, connect(settings, [Topic.DEAD_LETTERS], from_start=True) as bus:
            assert {answer["request"] for answer in hospital.await_("request-accepted", 2)} == {"before", "after"}
            letter = msgspec.json.decode(wait_for(lambda: bus.receive(0.1), "the dead letter")[0].value)
            assert letter["origin"]["offset"] == 2 and "corrupt" in letter["reason"]
            assert deployment.metric("ingest", "wardflow_records_lost_total") == 1
