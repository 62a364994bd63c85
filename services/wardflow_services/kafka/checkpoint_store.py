"""What the services keep about themselves, on the compacted `checkpoints` topic."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress
from typing import Annotated, Literal, TypeVar

from msgspec import Meta, Struct

from wardflow_schemas.codec import Unreadable, pack, unpack
from wardflow_schemas.internal.site_log import Checkpoint
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import NewerFormat, Unreachable
from wardflow_services.messaging.records import Record

PULSE_SECONDS = 1
PULSES = Partition(Topic.CHECKPOINTS, 0)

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


def _shelf(cluster: Cluster, beside: Partition) -> Partition:
    shelves = cluster.partitions(Topic.CHECKPOINTS)
    return shelves[beside.number % len(shelves)]


async def store(cluster: Cluster, beside: Partition, key: bytes, content: Struct | None) -> None:
    record = Record(topic=Topic.CHECKPOINTS, key=key, value=None if content is None else pack(content))
    await cluster.send([record], partition=_shelf(cluster, beside).number)


async def load(cluster: Cluster, beside: Partition, prefix: bytes, kind: type[T]) -> dict[bytes, T]:
    """The newest content of each key that begins with `prefix`."""
    shelf = _shelf(cluster, beside)
    start, end = (await cluster.beginnings([shelf]))[shelf], (await cluster.ends([shelf]))[shelf]
    newest: dict[bytes, bytes | None] = {}
    async with aclosing(cluster.read(shelf, start, end)) as chunks:
        async for chunk in chunks:
            newest |= {record.key: record.value for record in chunk if record.key and record.key.startswith(prefix)}
    try:
        return {key: unpack(value, kind) for key, value in newest.items() if value is not None}
    except Unreadable as error:
        topic = cluster.settings.prefixed(Topic.CHECKPOINTS)
        raise NewerFormat(f"cannot read {topic} ({error}). Run the version of Wardflow that wrote it.") from None


def pulse_key(service: str) -> bytes:
    return f"pulse/{service}".encode()


@asynccontextmanager
async def pulsing(cluster: Cluster, service: str) -> AsyncIterator[None]:
    """Gives signs of life during long work, by which a replay tells a slow service from a dead one."""

    async def pulse() -> None:
        while True:
            await asyncio.sleep(PULSE_SECONDS)
            with suppress(Unreachable):
                record = Record(topic=Topic.CHECKPOINTS, key=pulse_key(service), value=b"")
                await cluster.send([record], partition=PULSES.number)

    task = asyncio.create_task(pulse())
    try:
        yield
    finally:
        task.cancel()
