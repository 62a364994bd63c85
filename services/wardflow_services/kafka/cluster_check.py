"""Tries all that the services need of a cluster, with their login. It writes nothing and joins no group."""

from collections.abc import Iterator
from typing import Any

from aiokafka import errors
from aiokafka.consumer.fetcher import READ_COMMITTED
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.group import JoinGroupRequest
from aiokafka.protocol.produce import ProduceRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.brokers import ANSWER_SECONDS, raise_for
from wardflow_services.kafka.cluster import Cluster
from wardflow_services.kafka.dev_broker_workarounds import is_dev_broker
from wardflow_services.kafka.rights import topic_rights
from wardflow_services.kafka.topic_check import Shortfall, check_topics
from wardflow_services.kafka.topic_creation import create_topics
from wardflow_services.messaging.errors import BrokerRefusal
from wardflow_services.messaging.service_names import INPUTS

# Kafka looks at the ACLs first. Only then does it find that there is no such partition or member.
NO_PARTITION = 2**31 - 1
NO_MEMBER = "wardflow-check-cluster"
DENIED = errors.TopicAuthorizationFailedError.errno


async def check_cluster(cluster: Cluster) -> dict[str, list[Shortfall]]:
    """By "topic NAME" and "group NAME"."""
    prefixed = cluster.settings.prefixed
    topics = await check_topics(cluster.brokers)
    groups: dict[str, list[Shortfall]] = {service: [] for service in INPUTS}
    if not is_dev_broker(cluster):  # which has no ACLs and no limits
        if cluster.missing:
            for topic, why in (await create_topics(cluster, cluster.missing, only_ask=True)).items():
                topics[topic].append(Shortfall(f"It does not exist, and {why}", "no service starts"))
        for topic, shortfall in _missing_rights(cluster, await _denied(cluster)):
            topics[topic].append(shortfall)
        groups = {service: await _check_group(cluster, service) for service in INPUTS}
    return {f"topic {prefixed(topic)}": found for topic, found in topics.items()} | {
        f"group {prefixed(service)}": found for service, found in groups.items()
    }


async def _denied(cluster: Cluster) -> dict[str, set[str]]:
    names = [cluster.settings.prefixed(topic) for topic in Topic]
    asks = {
        "Read": FetchRequest(0, 0, 1, READ_COMMITTED, [(name, [(NO_PARTITION, 0, 1)]) for name in names]),
        "Write": ProduceRequest(None, -1, ANSWER_SECONDS * 1000, [(name, [(NO_PARTITION, b"")]) for name in names]),
    }
    denied = {}
    for operation, request in asks.items():
        response = await cluster.brokers.ask_any(request, "tell what this login may do")
        denied[operation] = {name for name, [(_, code, *_)] in response.topics if code == DENIED}
    return denied


def _missing_rights(cluster: Cluster, denied: dict[str, set[str]]) -> Iterator[tuple[Topic, Shortfall]]:
    for operation, topic, otherwise in topic_rights():
        if cluster.settings.prefixed(topic) in denied.get(operation, ()):
            yield topic, Shortfall(f"The ACL {operation} is missing", otherwise)


async def _check_group(cluster: Cluster, service: str) -> list[Shortfall]:
    group, seconds = cluster.settings.prefixed(service), cluster.settings.session_seconds
    cannot_join = f"{service} cannot join, and does no work"

    def read(response: Any) -> int:
        if errors.for_code(response.error_code).retriable:
            raise_for(response.error_code, group)
        return int(response.error_code)

    request = JoinGroupRequest(group, seconds * 1000, seconds * 1000, NO_MEMBER, None, "consumer", [("range", b"")])
    try:
        code = await cluster.brokers.ask_coordinator(group, request, read)
    except BrokerRefusal:  # to name its coordinator
        code = errors.GroupAuthorizationFailedError.errno
    if code == errors.GroupAuthorizationFailedError.errno:
        return [Shortfall("The ACL Read is missing", cannot_join)]
    if code == errors.InvalidSessionTimeoutError.errno:
        limits = "group.min.session.timeout.ms and group.max.session.timeout.ms"
        return [Shortfall(f"--session-seconds is {seconds}, which is outside the cluster's {limits}", cannot_join)]
    if strangers := await cluster.strangers(service):
        return [Shortfall(f"{', '.join(strangers)} has joined it", "the sites that it is given are not served")]
    return []
