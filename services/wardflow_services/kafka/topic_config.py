"""How long each topic keeps its records, and how large they may be."""

from typing import NamedTuple

from wardflow_schemas.topics import Topic

MB = 1024 * 1024
HOUR, DAY = 3_600, 86_400
MAX_RECORD_BYTES = 32 * MB
MAX_INBOUND_BYTES = 8 * MB  # a site's settings; a request's own limit is far lower


class Retention(NamedTuple):
    seconds: int | None  # None: compacted, so the newest record of each key stays for ever
    megabytes: int = 0


WEEK = Retention(7 * DAY)
BRIEF = Retention(HOUR, 4)  # read at once or never
COMPACTED = Retention(None)

RETENTION = {
    Topic.SNAPSHOTS: BRIEF,
    Topic.ROUTES: BRIEF,
    Topic.CART_PLANS: BRIEF,
    Topic.REPLAYS: BRIEF,
    Topic.CHECKPOINTS: COMPACTED,
    Topic.VIEWS: COMPACTED,
}


def topic_config(topic: Topic, cap_mb: int) -> dict[str, str]:
    retention = RETENTION.get(topic, WEEK)
    largest = MAX_INBOUND_BYTES if topic == Topic.REQUESTS else MAX_RECORD_BYTES + MB
    cap = min(filter(None, (retention.megabytes, cap_mb)), default=0) * MB
    # Kafka neither compacts nor deletes the segment that it is writing. It also refuses a batch larger than a
    # segment, so small segments have to roll by time.
    config: dict[str, object] = {"max.message.bytes": largest, "segment.ms": 10_000}
    if retention.seconds is None:
        config |= {"cleanup.policy": "compact", "min.cleanable.dirty.ratio": 0.1, "delete.retention.ms": HOUR * 1000}
    else:
        config |= {"cleanup.policy": "delete", "retention.ms": retention.seconds * 1000, "retention.bytes": cap or -1}
        if not cap or cap >= 2 * largest:
            config |= {"segment.ms": DAY * 1000, "segment.bytes": min(cap // 2 or 1024 * MB, 1024 * MB)}
    return {name: str(value) for name, value in config.items()}
