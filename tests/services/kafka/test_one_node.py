"""What only Apache Kafka does: limits, policies, transactions and expiry."""

import struct
import threading
from contextlib import closing

import msgspec
import pytest
from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.admin import NewPartitions, NewTopic

from tests.services.kafka.proxy import broker_proxy
from tests.support.broker import Hospital, deployed, wait_for
from tests.support.days import wardflow
from tests.support.kafka_admin import KafkaAdmin
from tests.support.wards import corridor
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.kafka.topic_config import MB
from wardflow_services.messaging.errors import BrokerRefusal
from wardflow_services.messaging.records import Record
from wardflow_services.messaging.service_names import INPUTS

pytestmark = pytest.mark.system

OFFSET_FETCH, JOIN_GROUP, CREATE_TOPICS = 9, 11, 19  # Kafka's API keys
IMPATIENT = """
from wardflow_services.hosting import worker
from wardflow_services.kafka import writer
worker.OVERDUE_SECONDS = writer.UNACKNOWLEDGED_SECONDS = 1
"""
SWOLLEN_SNAPSHOTS = """
import os
from wardflow_services.fixer.planning import solve_cycle
pack = solve_cycle.pack_problem
solve_cycle.pack_problem = lambda problem: os.urandom(2_000_000) if len(problem.tasks) == 3 else pack(problem)
"""


def check_cluster(settings, *flags):
    return wardflow("check-cluster", "--broker", settings.broker, "--topic-prefix", settings.topic_prefix, *flags)


def through(port, settings):
    return msgspec.structs.replace(settings, broker=f"127.0.0.1:{port}")


def accepted(hospital, count):
    return {answer["request"] for answer in hospital.await_("request-accepted", count)}


def test_a_session_timeout_that_is_too_short_is_named_and_the_service_joins_once_it_may(kafka, capfd):
    allowed = threading.Event()

    def shorten(api, frame):
        return (
            frame if api != JOIN_GROUP or allowed.is_set() else frame.replace(*map(struct.Struct(">i").pack, (6000, 1)))
        )

    with broker_proxy(kafka.port, alter_request=shorten) as (port, _):
        settings = through(port, kafka.settings())
        with deployed(kafka, settings, ["ingest"]) as deployment:
            wait_for(lambda: "session timeout of 6 s" in deployment.readiness("ingest"), "the cause")
            assert deployment.metric("ingest", "wardflow_unready", cause="refused") == 1
            assert "--session-seconds is 6, which is outside" in check_cluster(settings).output
            allowed.set()
            deployment.wait_until_ready()
            assert check_cluster(settings).exit_code == 0
            assert len(KafkaAdmin(kafka).members(settings.prefixed("ingest"))) == 1, "the check joins no group"
    assert "group.min.session.timeout.ms" in capfd.readouterr().err


@pytest.mark.parametrize("code", [14, 0], ids=["an error", "an empty answer"])
def test_a_failed_offset_fetch_is_not_read_as_offset_0(kafka, code):
    settings, failing, failed = kafka.settings(), threading.Event(), []

    def fail(api, frame):
        if api != OFFSET_FETCH or not failing.is_set():
            return frame
        failed.append(frame)
        return frame[:4] + struct.pack(">iih", 0, 0, code)  # no throttling, no topics, and the error

    with (
        Hospital(settings, "ward") as hospital,
        broker_proxy(kafka.port, alter_response=fail) as (port, _),
        deployed(kafka, through(port, settings), ["ingest"]) as deployment,
    ):
        hospital.write(b"old")
        hospital.await_("dead-letter")
        wait_for(lambda: KafkaAdmin(kafka).committed(settings, "ingest", Topic.REQUESTS) == 1, "the commit")
        failing.set()
        deployment.restart("ingest")
        wait_for(lambda: len(failed) >= 10, "it to ask again")
        failing.clear()
        hospital.write(b"new")
        hospital.await_("dead-letter", 2)

    assert [letter["origin"]["offset"] for letter in hospital.heard] == [0, 1]


def test_connections_that_fall_silent_for_good_are_replaced(kafka):
    settings, silent = kafka.settings(), set()
    with (
        Hospital(settings, "ward") as hospital,
        broker_proxy(kafka.port, silent=silent) as (port, connections),
        deployed(kafka, through(port, settings), ["ingest"]) as deployment,
    ):
        hospital.write(b"before")
        hospital.await_("dead-letter")
        silent.update(range(len(connections)))

        hospital.write(b"after")

        hospital.await_("dead-letter", 2)
        wait_for(lambda: KafkaAdmin(kafka).committed(settings, "ingest", Topic.REQUESTS) == 2, "the commit")
        deployment.wait_until_ready()


def test_topics_with_kafkas_defaults_are_warned_of_and_a_record_too_large_stops_no_other_site(kafka, capfd):
    settings, admin = kafka.settings(), KafkaAdmin(kafka)
    admin.create_with_defaults(settings)
    checked = check_cluster(settings)
    assert checked.exit_code == 1
    assert checked.output.count("max.message.bytes is 1048588, and should be 8388608") == 8
    assert checked.output.count("cleanup.policy is delete, and should be compact") == 2

    with (
        Hospital(settings, "large") as large,
        Hospital(settings, "small") as small,
        deployed(kafka, settings, INPUTS, prelude=SWOLLEN_SNAPSHOTS) as deployment,
    ):
        large.configure(corridor())
        small.configure(corridor())
        request = large.request("R1")
        large.write(request | {"tasks": [request["tasks"][0] | {"from": a, "to": b} for a, b in ("AB", "BC", "CD")]})
        letter, *_ = large.await_("dead-letter")
        small.write(small.request("R2"))
        small.await_("request-planned")

        assert f"larger than the max.message.bytes of {settings.prefixed(Topic.SNAPSHOTS)}" in letter["reason"]
        wait_for(lambda: "max.message.bytes" in deployment.readiness("fixer"), "the cause")
        assert deployment.metric("fixer", "wardflow_topic_faults") == 10
    log = capfd.readouterr().err
    assert "a topic is set up wrongly" in log
    assert "refuses to take" in log


def test_a_topic_that_is_deleted_is_named_and_the_service_goes_on_once_it_is_back(kafka):
    settings, admin = kafka.settings(), kafka.admin()
    name = settings.prefixed(Topic.SITE_LOG)
    with Hospital(settings, "ward") as hospital, deployed(kafka, settings, ["ingest"], prelude=IMPATIENT) as deployment:
        hospital.write(b"so that its producer knows the topics")
        hospital.await_("dead-letter")
        admin.delete_topics([name])[name].result()

        hospital.write(hospital.request("R1"))

        wait_for(lambda: f"the topic {name} does not exist" in deployment.readiness("ingest"), "the cause")
        assert deployment.metric("ingest", "wardflow_unready", cause="refused") == 1
        admin.create_topics([NewTopic(name)])[name].result()
        wait_for(lambda: KafkaAdmin(kafka).committed(settings, "ingest", Topic.REQUESTS) == 2, "the commit")
        deployment.wait_until_ready()


def test_another_program_in_a_services_group_is_named(kafka):
    settings = kafka.settings()
    options = {"bootstrap.servers": kafka.address, "group.id": settings.prefixed("ingest"), "client.id": "onlooker"}
    with deployed(kafka, settings, ["ingest"]) as deployment:
        deployment.wait_until_ready()
        with closing(Consumer(options)) as consumer:
            consumer.subscribe([settings.prefixed(Topic.REQUESTS)])
            wait_for(lambda: consumer.poll(0) or "onlooker" in deployment.readiness("ingest"), "the cause")
            assert "onlooker has joined it" in check_cluster(settings).output
        deployment.wait_until_ready()


def test_a_client_is_told_that_its_record_is_too_large(kafka):
    KafkaAdmin(kafka).create_with_defaults(settings := kafka.settings())

    with connect(settings) as bus, pytest.raises(BrokerRefusal, match=r"2,000,000 bytes .* max\.message\.bytes"):
        bus.send([Record(topic=Topic.REQUESTS, key=b"ward", value=b" " * 2_000_000)])


def test_topics_are_created_where_segment_settings_are_refused(kafka):
    def unknown_to_the_broker(api, frame):
        return frame.replace(b"segment.", b"refused.") if api == CREATE_TOPICS else frame

    with broker_proxy(kafka.port, alter_request=unknown_to_the_broker) as (port, _):
        settings = through(port, kafka.settings())
        assert "the first service to start will create it" in check_cluster(settings).output
        assert settings.prefixed(Topic.VIEWS) not in kafka.admin().list_topics().topics
        with connect(settings):
            pass
        assert check_cluster(settings).exit_code == 0

    config = KafkaAdmin(kafka).config(settings.prefixed(Topic.CHECKPOINTS))
    assert (config["max.message.bytes"], config["cleanup.policy"]) == (str(8 * MB), "compact")


def test_a_cap_on_size_does_not_roll_a_weeks_topic_every_few_seconds(kafka):
    with connect(settings := kafka.settings(retention_mb=64)):
        config = KafkaAdmin(kafka).config(settings.prefixed(Topic.SITE_LOG))

    assert (config["retention.bytes"], config["segment.ms"]) == (str(64 * MB), "86400000")


def test_a_request_is_served_only_if_its_transaction_commits_and_an_open_one_is_named(kafka):
    settings = kafka.settings()
    options = {"transactional.id": settings.topic_prefix, "transaction.timeout.ms": 600_000, "log_level": 0}
    producer = Producer({"bootstrap.servers": kafka.address} | options)

    def begin(name):
        producer.begin_transaction()
        producer.produce(settings.prefixed(Topic.REQUESTS), msgspec.json.encode(hospital.request(name)), b"ward")
        producer.flush()

    with Hospital(settings, "ward") as hospital, deployed(kafka, settings, prelude=IMPATIENT) as deployment:
        producer.init_transactions()
        hospital.configure(corridor())
        begin("aborted")
        hospital.write(hospital.request("behind it"))
        wait_for(lambda: "left a transaction open" in deployment.readiness("ingest"), "the cause")
        producer.abort_transaction()
        accepted(hospital, 1)
        with deployment.paused("ingest"):  # so that these are met in one fetch
            begin("aborted too")
            producer.abort_transaction()
            begin("committed")
            producer.commit_transaction()

        hospital.await_("request-accepted", request="committed")
        assert accepted(hospital, 2) == {"behind it", "committed"}
        deployment.wait_until_ready()
        assert deployment.metric("ingest", "wardflow_records_lost_total") == 0


@pytest.mark.parametrize("counter", ["wardflow_records_lost_total", "wardflow_records_possibly_lost_total"])
def test_requests_that_expire_unread_are_counted_also_if_the_groups_offsets_expired(kafka, counter):
    settings, admin = kafka.settings(), kafka.admin()
    with Hospital(settings, "ward") as hospital, deployed(kafka, settings, ["ingest"]) as deployment:
        hospital.write(b"read")
        wait_for(lambda: KafkaAdmin(kafka).committed(settings, "ingest", Topic.REQUESTS) == 1, "the commit")
        deployment.remove("ingest")
        hospital.write(b"expires", b"expires", b"kept")
        expiry = admin.delete_records([TopicPartition(settings.prefixed(Topic.REQUESTS), 0, 3)])
        assert all(done.result() for done in expiry.values())
        if forgotten := "possibly" in counter:
            wait_for(lambda: KafkaAdmin(kafka).forget_group(settings.prefixed("ingest")), "the group to be empty")

        deployment.add("ingest")

        assert [letter["origin"]["offset"] for letter in hospital.await_("dead-letter", 2)] == [0, 3]
        assert deployment.metric("ingest", counter) == (3 if forgotten else 2)


def test_a_partition_that_an_admin_adds_to_requests_is_read(kafka):
    settings, admin = kafka.settings(), kafka.admin()
    with Hospital(settings, "ward") as hospital, deployed(kafka, settings, ["ingest"]) as deployment:
        deployment.wait_until_ready()
        [added] = admin.create_partitions([NewPartitions(settings.prefixed(Topic.REQUESTS), 2)]).values()
        added.result()
        wait_for(lambda: len(admin.list_topics().topics[settings.prefixed(Topic.REQUESTS)].partitions) == 2, "it")
        producer = Producer({"bootstrap.servers": kafka.address, "log_level": 0})
        producer.produce(settings.prefixed(Topic.REQUESTS), b"?", b"ward", partition=1)
        producer.flush()

        assert hospital.await_("dead-letter")[0]["origin"]["partition"] == 1
