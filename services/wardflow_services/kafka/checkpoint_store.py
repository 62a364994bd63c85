"""What the services keep about themselves, on the compacted `checkpoints` topic."""

from contextlib import aclosing
from typing import Annotated, Literal, TypeVar

import structlog
from msgspec import Meta, Struct

from wardflow_schemas.codec import Unreadable, pack, unpack
from wardflow_schemas.internal.site_log import Checkpoint
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import NewerFormat, RecordTooLarge
from wardflow_services.messaging.records import Record

FIRST_STRETCH = 16  # records

T = TypeVar("T")

log = structlog.get_logger()


class LogCheckpoint(Struct, frozen=True, kw_only=True):
    """Every fixer of one partition of the site log. One record holds them all, so it is never half written."""

    format: Literal[1] = 1
    offset: Annotated[int, Meta(description="Of the first entry that is not folded in.")]
    fixers: tuple[Checkpoint, ...]


class Attempts(Struct, frozen=True, kw_only=True):
    """Solves for one key that were begun and never finished."""

    format: Literal[1] = 1
    count: int
    last_at: float


def _checkpoint_partition(cluster: Cluster, owner: Partition) -> Partition:
    """Where the state of an input partition is stored, so that a take-over reads only that one."""
    partitions = cluster.partitions(Topic.CHECKPOINTS)
    return partitions[owner.number % len(partitions)]


async def store(cluster: Cluster, owner: Partition, key: bytes, content: Struct | None) -> None:
    """If the topic refuses its size, the one before stands, and the service goes on."""
    record = Record(topic=Topic.CHECKPOINTS, key=key, value=None if content is None else pack(content))
    try:
        await cluster.send([record], partition=_checkpoint_partition(cluster, owner).number)
    except RecordTooLarge as error:
        log.error("a checkpoint is not stored", reason=str(error))


async def load(
    cluster: Cluster, owner: Partition, prefix: bytes, kind: type[T], *, last: int | None = None
) -> dict[bytes, T]:
    """The newest content of the key `prefix`, or else of each key that begins with it, among the `last` records.

    It reads from the end backwards, since a cluster may leave a week of the topic uncompacted.
    """
    stored_in = _checkpoint_partition(cluster, owner)
    beginning, end = (await cluster.beginnings([stored_in]))[stored_in], (await cluster.ends([stored_in]))[stored_in]
    beginning = max(beginning, end - last) if last else beginning
    newest: dict[bytes, bytes | None] = {}
    stretch = FIRST_STRETCH
    while end > beginning and prefix not in newest:
        start = max(beginning, end - stretch)
        older: dict[bytes, bytes | None] = {}
        async with aclosing(cluster.read(stored_in, start, end)) as chunks:
            async for chunk in chunks:
                older |= {record.key: record.value for record in chunk if record.key and record.key.startswith(prefix)}
        newest, end, stretch = older | newest, start, 4 * stretch
    try:
        return {key: unpack(value, kind) for key, value in newest.items() if value is not None}
    except Unreadable as error:
        topic = cluster.settings.prefixed(Topic.CHECKPOINTS)
        raise NewerFormat(f"cannot read {topic} ({error}). Run the version of Wardflow that wrote it.") from None
