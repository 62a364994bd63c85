"""The commands with which a cluster's admin makes Wardflow's topics and ACLs, using Kafka's own tools."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.rights import topic_rights
from wardflow_services.kafka.topic_config import portable_config
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.settings import ServiceSettings

HEAD = """#!/bin/sh
# What Wardflow needs of a Kafka cluster. Run it as an admin, with Kafka's bin folder on the path:
#   sh THIS_FILE --bootstrap-server HOST:PORT --command-config admin.properties
set -e"""


def topic_commands(settings: ServiceSettings, replicas: int) -> Iterator[str]:
    for topic in Topic:
        config = portable_config(topic, settings.retention_mb, replicas)
        yield _command(
            "kafka-topics.sh",
            f"--create --if-not-exists --topic {settings.prefixed(topic)}",
            [
                f"--partitions {settings.partitions} --replication-factor {replicas}",
                *(f"--config {name}={value}" for name, value in config.items()),
            ],
        )


def acl_commands(settings: ServiceSettings, user: str) -> Iterator[str]:
    resources = defaultdict(list)
    for right in topic_rights():
        resources[right.operation].append(f"--topic {settings.prefixed(right.topic)}")
    resources["Read"] += [f"--group {settings.prefixed(service)}" for service in INPUTS]
    principal = shlex.quote(f"User:{user}")
    for operation, named in resources.items():
        yield _command("kafka-acls.sh", f"--add --allow-principal {principal} --operation {operation}", named)


def _command(tool: str, action: str, details: Iterable[str]) -> str:
    return " \\\n    ".join([f'{tool} "$@" {action}', *details])
