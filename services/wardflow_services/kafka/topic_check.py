"""Finds the settings of existing topics that would stop the services, or lose what they wrote."""

from collections.abc import Iterator
from typing import NamedTuple

from aiokafka import errors
from aiokafka.protocol.admin import DescribeConfigsRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.brokers import Brokers
from wardflow_services.kafka.rights import UNCHECKED
from wardflow_services.kafka.topic_config import BRIEF, COMPACTED, DAY, MB, MINUTE, NEEDED_RECORD_BYTES, RETENTION

TOPIC_RESOURCE = 2  # in Kafka's protocol
SMALL_RECORDS = (Topic.STATUS, Topic.DISPATCHES, Topic.DEAD_LETTERS, Topic.FHIR_TRANSPORTS)
SMALL_RECORD_BYTES = 1_000_000
LEAST_KEPT_BYTES = BRIEF.megabytes * MB


class Shortfall(NamedTuple):
    what: str
    consequence: str

    def __str__(self) -> str:
        return f"{self.what}: {self.consequence}."


async def check_topics(brokers: Brokers) -> dict[Topic, list[Shortfall]]:
    """A topic that does not exist has no shortfall here."""
    names = [brokers.settings.prefixed(topic) for topic in Topic]
    metadata = await brokers.describe(names)
    replicas = {
        name: min(len(assigned) for _, _, _, assigned, *_ in partitions)
        for code, name, _, partitions in metadata.topics
        if partitions and not code
    }
    request = DescribeConfigsRequest([(TOPIC_RESOURCE, name, None) for name in names])
    found: dict[Topic, list[Shortfall]] = {topic: [] for topic in Topic}
    for code, _, _, name, entries in (await brokers.ask_any(request, "tell the topics' settings")).resources:
        topic, config = Topic(brokers.settings.unprefixed(name)), {key: value for key, value, *_ in entries if value}
        if name in replicas:
            found[topic] += [*_safety(config, replicas[name], len(metadata.brokers)), *_keeping(topic, config)]
        if code == errors.TopicAuthorizationFailedError.errno:
            found[topic].append(Shortfall("The ACL DescribeConfigs is missing", UNCHECKED))
        elif code and name in replicas and not errors.for_code(code).retriable:
            found[topic].append(Shortfall(f"The broker answers with {errors.for_code(code).__name__}", UNCHECKED))
    return found


def _safety(config: dict[str, str], replicas: int, brokers: int) -> Iterator[Shortfall]:
    lost = "acknowledged records can be lost with one broker"
    in_sync = int(config.get("min.insync.replicas", 0))
    if replicas < min(3, brokers):
        yield Shortfall(f"Its replication factor is {replicas}, and should be {min(3, brokers)}", lost)
    elif replicas >= 3 and in_sync == 1:
        yield Shortfall("min.insync.replicas is 1, and should be 2", lost)
    elif replicas >= 3 and in_sync >= replicas:
        yield Shortfall(f"min.insync.replicas is {in_sync}, and should be 2", "one broker's absence stops every write")
    if config.get("unclean.leader.election.enable") == "true":
        yield Shortfall("unclean.leader.election.enable is true, and should be false", lost)


def _keeping(topic: Topic, config: dict[str, str]) -> Iterator[Shortfall]:
    """A setting that the broker does not tell is taken to be right."""
    needed = SMALL_RECORD_BYTES if topic in SMALL_RECORDS else NEEDED_RECORD_BYTES
    if (largest := int(config.get("max.message.bytes", needed))) < needed:
        what = f"max.message.bytes is {largest}, and should be {NEEDED_RECORD_BYTES}"
        yield Shortfall(what, "the records of a large site are refused")
    retention, policy = RETENTION[topic], config.get("cleanup.policy")
    if retention is COMPACTED:
        if policy not in (None, "compact"):
            gone = "state" if topic == Topic.CHECKPOINTS else "board"
            yield Shortfall(f"cleanup.policy is {policy}, and should be compact", f"a quiet site's {gone} expires")
        return
    if policy not in (None, "delete"):
        what = f"cleanup.policy is {policy}, and should be delete"
        yield Shortfall(what, "all records of a site share a key, so all but its last are dropped")
    expiry = "records expire unread while their reader is down"
    if 0 <= (kept := int(config.get("retention.ms", -1))) < (10 * MINUTE if retention is BRIEF else DAY) * 1000:
        yield Shortfall(f"retention.ms is {kept}, and should be {(retention.seconds or 0) * 1000}", expiry)
    if retention is not BRIEF and 0 <= (kept := int(config.get("retention.bytes", -1))) < LEAST_KEPT_BYTES:
        yield Shortfall(f"retention.bytes is {kept}, and should be -1", expiry)
