"""What the services keep about themselves, on the compacted `checkpoints` topic."""

from contextlib import aclosing
from typing import Annotated, Literal, TypeVar

from msgspec import Meta, Struct

from wardflow_schemas.codec import Unreadable, pack, unpack
from wardflow_schemas.internal.site_log import Checkpoint
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import NewerFormat
from wardflow_services.messaging.records import Record

T = TypeVar("T")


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
    record = Record(topic=Topic.CHECKPOINTS, key=key, value=None if content is None else pack(content))
    await cluster.send([record], partition=_checkpoint_partition(cluster, owner).number)


async def load(cluster: Cluster, owner: Partition, prefix: bytes, kind: type[T]) -> dict[bytes, T]:
    """The newest content of each key that begins with `prefix`."""
    stored_in = _checkpoint_partition(cluster, owner)
    start, end = (await cluster.beginnings([stored_in]))[stored_in], (await cluster.ends([stored_in]))[stored_in]
    newest: dict[bytes, bytes | None] = {}
    async with aclosing(cluster.read(stored_in, start, end)) as chunks:
        async for chunk in chunks:
            newest |= {record.key: record.value for record in chunk if record.key and record.key.startswith(prefix)}
    try:
        return {key: unpack(value, kind) for key, value in newest.items() if value is not None}
    except Unreadable as error:
        topic = cluster.settings.prefixed(Topic.CHECKPOINTS)
        raise NewerFormat(f"cannot read {topic} ({error}). Run the version of Wardflow that wrote it.") from None
