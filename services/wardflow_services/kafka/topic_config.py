"""How long each topic keeps its records, and how large they may be."""

from typing import NamedTuple

from wardflow_schemas.topics import Topic

MB = 1024 * 1024
MINUTE, HOUR, DAY = 60, 3_600, 86_400
MAX_RECORD_BYTES = 32 * MB
NEEDED_RECORD_BYTES = 8 * MB  # as much as managed Kafka allows, and room for ten times the example hospital
LARGEST_SEGMENT_BYTES = 1024 * MB


class Retention(NamedTuple):
    seconds: int | None  # None: compacted, so the newest record of each key stays for ever
    megabytes: int = 0


WEEK = Retention(7 * DAY)
BRIEF = Retention(HOUR, 4)  # read at once or never
COMPACTED = Retention(None)

RETENTION = dict.fromkeys(Topic, WEEK) | {
    Topic.SNAPSHOTS: BRIEF,
    Topic.ROUTES: BRIEF,
    Topic.CART_PLANS: BRIEF,
    Topic.REPLAYS: BRIEF,
    Topic.CHECKPOINTS: COMPACTED,
    Topic.VIEWS: COMPACTED,
}

TopicConfig = dict[str, int | float | str]


def cleanup_config(topic: Topic, cap_mb: int) -> TopicConfig:
    retention = RETENTION[topic]
    if retention.seconds is None:
        return {"cleanup.policy": "compact"}
    cap = min(filter(None, (retention.megabytes, cap_mb)), default=0) * MB
    return {"cleanup.policy": "delete", "retention.ms": retention.seconds * 1000, "retention.bytes": cap or -1}


def portable_config(topic: Topic, cap_mb: int, replicas: int) -> TopicConfig:
    """What Wardflow needs, in settings that managed Kafka allows too."""
    in_sync = 2 if replicas >= 3 else 1
    return cleanup_config(topic, cap_mb) | {"max.message.bytes": NEEDED_RECORD_BYTES, "min.insync.replicas": in_sync}


def full_config(topic: Topic, cap_mb: int, replicas: int) -> TopicConfig:
    """Also larger records, and segments that let old ones go soon: Kafka cleans none that it is still writing."""
    config = portable_config(topic, cap_mb, replicas)
    largest = NEEDED_RECORD_BYTES if topic == Topic.REQUESTS else MAX_RECORD_BYTES + MB
    config |= {"max.message.bytes": largest, "segment.ms": (DAY if RETENTION[topic] is WEEK else 10 * MINUTE) * 1000}
    if RETENTION[topic] is COMPACTED:
        return config | {"min.cleanable.dirty.ratio": 0.1, "delete.retention.ms": HOUR * 1000}
    cap = int(config["retention.bytes"])
    segment = cap // 2 if cap > 0 else LARGEST_SEGMENT_BYTES
    return config | {"segment.bytes": min(max(segment, largest), LARGEST_SEGMENT_BYTES)}  # a batch must fit in one
