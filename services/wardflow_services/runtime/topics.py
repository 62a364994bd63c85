"""How long each topic keeps its records, and how large they may be."""

from typing import NamedTuple

from wardflow_schemas.topics import Topic

MB = 1024 * 1024
HOUR, DAY = 3_600, 86_400
MAX_RECORD_BYTES = 32 * MB
MAX_INBOUND_BYTES = 8 * MB  # a site's settings; a request's own limit is far lower
SUPERSEDED_MB = 4  # of records that the next one under their key replaces


class Retention(NamedTuple):
    seconds: int | None  # None: compacted, so the newest record of each key stays for ever
    megabytes: int = 0


RETENTION = {
    Topic.REQUESTS: Retention(7 * DAY),
    Topic.STATUS: Retention(7 * DAY),
    Topic.DISPATCHES: Retention(7 * DAY),
    Topic.DEAD_LETTERS: Retention(7 * DAY),
    Topic.SITE_LOG: Retention(7 * DAY),
    Topic.SNAPSHOTS: Retention(HOUR, SUPERSEDED_MB),
    Topic.ROUTES: Retention(HOUR, SUPERSEDED_MB),
    Topic.CART_PLANS: Retention(HOUR, SUPERSEDED_MB),
    Topic.REPLAYS: Retention(HOUR),
    Topic.CHECKPOINTS: Retention(None),
    Topic.VIEWS: Retention(None),
}


def topic_config(topic: Topic, cap_mb: int) -> dict[str, str]:
    retention = RETENTION[topic]
    config: dict[str, object] = {
        "max.message.bytes": MAX_INBOUND_BYTES if topic == Topic.REQUESTS else MAX_RECORD_BYTES + MB
    }
    # Kafka neither compacts nor deletes the segment that it is writing, so segments must roll. It also refuses a
    # batch larger than a segment, so they roll by time.
    if retention.seconds is None:
        config |= {"cleanup.policy": "compact", "segment.ms": 10_000 if cap_mb else 60_000}
        config |= {"min.cleanable.dirty.ratio": 0.1, "delete.retention.ms": HOUR * 1000}
    else:
        config |= {"cleanup.policy": "delete", "retention.ms": retention.seconds * 1000, "segment.ms": DAY * 1000}
        if caps := [cap for cap in (retention.megabytes, cap_mb) if cap]:
            config |= {"retention.bytes": min(caps) * MB, "segment.ms": 10_000 if cap_mb else 60_000}
    return {name: str(value) for name, value in config.items()}
