"""A hospital's cluster: three brokers of Apache Kafka, SCRAM over TLS, and ACLs."""

import asyncio
import re
from functools import partial

import pytest
from msgspec.structs import replace

from tests.support.apache_kafka import running_kafka
from tests.support.broker import Deployment, Hospital, deployed, instant_site, wait_for
from tests.support.days import wardflow, write_site
from tests.support.kafka_admin import KafkaAdmin
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.kafka.cluster_check import check_cluster
from wardflow_services.kafka.connect import connected
from wardflow_services.messaging.errors import BrokerRefusal
from wardflow_services.messaging.service_names import INPUTS, SERVICES

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_kafka(tmp_path_factory.mktemp("cluster"), brokers=3) as running:
        yield running


@pytest.fixture
def admin(cluster):
    wait_for(cluster.is_whole, "every broker")
    return KafkaAdmin(cluster)


@pytest.fixture
def run_as(monkeypatch):
    def run(login, *words):
        with monkeypatch.context() as patch:
            for name, value in login.as_environment().items():
                patch.setenv(name, value)
            return wardflow(*words)

    return run


def shortfalls(settings):
    async def check():
        async with connected(settings, needs=(), create=False) as cluster:
            return await check_cluster(cluster)

    return {(subject, each.what) for subject, found in asyncio.run(check()).items() for each in found}


def test_a_first_day_needs_the_printed_script_and_nothing_more(cluster, admin, run_as, tmp_path, capfd):
    outside = cluster.settings(partitions=2)
    login, desk = admin.new_login(outside), admin.new_login(outside)
    wait_for(lambda: run_as(login, "check-cluster").exit_code == 1, "the login to reach the brokers")
    assert "The ACL Write is missing: no AGV is dispatched." in run_as(login, "check-cluster").output
    with deployed(cluster, login, ["fixer"]) as deployment:
        assert deployment.services["fixer"].process.wait() == 3
    assert re.search(r"refuses to .* an ACL on the topic \S+ is missing", capfd.readouterr().err)

    admin.run_script(run_as(login, "check-cluster", "--print-topics", "--print-acls", login.sasl_username).stdout)
    for operation, topic in [("Write", "requests"), ("Read", "status"), ("Read", "dispatches")]:
        admin.grant(desk, operation, "topic", topic)

    wait_for(lambda: run_as(login, "check-cluster").exit_code == 0, "the ACLs to reach the brokers")
    with Deployment.on(cluster, login) as deployment:
        site = write_site(tmp_path)
        for service in SERVICES:
            deployment.add(service, *(["--site", site, "--iterations", 50] if service == "fixer" else []))
        deployment.wait_until_ready()
        sent = run_as(
            desk, "send", "--site", site, "--from", "A", "--to", "B", "--cart-type", "linen", "--request", "R1"
        )
        assert (sent.exit_code, sent.stdout) == (0, "R1 accepted\n")
        wait_for(lambda: "R1" in run_as(desk, "tail", "dispatches", "--no-follow").stdout, "the dispatch")
        assert deployment.metric("fixer", "wardflow_topic_faults") == 0
    refused = run_as(desk, "tail", "site-log", "--no-follow")
    assert refused.exit_code == 3
    assert "an ACL on the topic" in refused.stderr
    assert "refuses" not in capfd.readouterr().err

    granted = admin.acls(login)
    for operation, kind, name in granted:
        admin.revoke(login, operation, kind, login.unprefixed(name))
    missed = {(f"{kind} {name}", f"The ACL {operation} is missing") for operation, kind, name in granted}
    wait_for(lambda: shortfalls(login) == missed, "the check to name each ACL")


def test_a_missing_acl_is_named_and_the_service_goes_on_once_it_is_granted(cluster, admin, capfd):
    outside = cluster.settings()
    login = admin.services_login(outside)
    admin.revoke(login, "Read", "group", "ingest")

    def is_refused(cause):
        return cause in deployment.readiness("ingest") and deployment.metric(
            "ingest", "wardflow_unready", cause="refused"
        )

    with Hospital(outside, "ward") as hospital, deployed(cluster, login, ["ingest"]) as deployment:
        wait_for(lambda: is_refused(f"the ACL to read as the group {login.prefixed('ingest')} is missing"), "the cause")
        admin.grant(login, "Read", "group", "ingest")
        deployment.wait_until_ready()
        withdrawn = [("Write", "topic", "dead-letters"), ("Read", "topic", "requests"), ("Read", "group", "ingest")]
        for count, (operation, kind, name) in enumerate(withdrawn, 1):
            admin.revoke(login, operation, kind, name)
            wait_for(lambda: all(shortfalls(login) for _ in range(6)), "the brokers to learn of it")
            hospital.write(b"?")
            wait_for(partial(is_refused, f"the {kind} {login.prefixed(name)} is missing"), "the cause")
            admin.grant(login, operation, kind, name)
            hospital.await_("dead-letter", count)
            deployment.wait_until_ready()
    assert "the ACL to read as the group" in capfd.readouterr().err


def test_a_wrong_password_is_a_refusal(cluster, admin):
    login = replace(admin.new_login(cluster.settings()), sasl_password="wrong")

    with pytest.raises(BrokerRefusal, match="user name or password"), connect(login):
        pass


def test_three_replicas_get_two_in_sync_and_other_topics_are_warned_of(cluster, admin):
    with connect(own := cluster.settings()):
        admin.create_with_defaults(others := cluster.settings())
    log = own.prefixed(Topic.SITE_LOG)

    assert {admin.config(own.prefixed(topic))["min.insync.replicas"] for topic in Topic} == {"2"}
    assert (f"topic {others.prefixed('status')}", "Its replication factor is 1, and should be 3") in shortfalls(others)
    admin.configure(log, "min.insync.replicas", 1)
    wait_for(lambda: shortfalls(own) == {(f"topic {log}", "min.insync.replicas is 1, and should be 2")}, "the warning")
    admin.delete_topics(others)  # with one replica, they would keep the cluster from being whole


def test_dispatching_goes_on_while_each_broker_in_turn_is_silent_and_its_waking_raises_no_alarm(cluster, admin, capfd):
    outside = cluster.settings(partitions=3)
    names = ["north", "south", "east", "west"]
    with deployed(cluster, admin.services_login(outside), INPUTS):
        hospitals = [Hospital(outside, name) for name in names]

        def round_trip(name):
            for hospital in hospitals:
                hospital.write(hospital.request(name))
            for hospital in hospitals:
                hospital.await_("task-dispatched", request=name)

        try:
            for hospital in hospitals:
                hospital.configure(instant_site(), Options(iterations=50, agvs=10))
            for number, broker in cluster.brokers.items():
                with broker.frozen():
                    round_trip(f"without {number}")
                wait_for(cluster.is_whole, "it to catch up")
            round_trip("with all")
            assert {len(hospital.seen("task-dispatched")) for hospital in hospitals} == {4}
        finally:
            for hospital in hospitals:
                hospital.close()
    assert not re.search("has lost|expired|refuses", capfd.readouterr().err)
