"""The commit order: take records, handle them, await what they caused, and only then commit their offsets."""

from collections.abc import Awaitable, Callable, Collection
from contextlib import aclosing

import structlog

from wardflow_services.hosting.host import Host
from wardflow_services.kafka.cluster import Partition
from wardflow_services.kafka.topic_config import BRIEF, RETENTION
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics

Offsets = dict[Partition, int]

log = structlog.get_logger()


class CommitOrder:
    """It keeps its own place in each partition, and reads for itself whatever is not delivered in order.

    It has no clock and starts no task, so a simulation can drive it. After an error, call `release`.
    """

    def __init__(self, host: Host) -> None:
        self.positions: Offsets = {}  # the records before these are handled, and their results written
        self.overdue: Offsets = {}  # the records before these should have been delivered by now
        self._committed: Offsets = {}
        self._warned: set[Partition] = set()
        self._host, self._cluster = host, host.cluster

    async def take_over(self, assigned: Collection[Partition]) -> None:
        """Nothing is kept over a rebalance: another worker may have had the partition, or the broker lost its end."""
        self.release()
        if not assigned:
            return
        committed = await self._cluster.committed(self._host.service, assigned)
        ends = await self._cluster.ends(assigned)
        written = ends
        if any(committed[partition] > end for partition, end in ends.items()):
            written = await self._cluster.confirmed_ends(assigned)
        positions = {}
        for partition, end in sorted(written.items()):
            if committed[partition] > end:
                log.error("the broker has lost records that were already handled", topic=str(partition.topic))
            positions[partition] = await self._host.take_over(partition, min(committed[partition], end), end)
        self.positions, self.overdue, self._committed = positions, ends, committed

    def release(self) -> None:
        self._host.release()
        self.positions, self.overdue = {}, {}

    def is_current(self, partition: Partition) -> bool:
        return self.positions[partition] >= self.overdue.get(partition, 0)

    async def advance(self, partition: Partition, delivered: list[Record]) -> None:
        position = self.positions[partition]
        records = [record for record in delivered if record.offset >= position]
        end = max([self.overdue.get(partition, 0), *(record.offset + 1 for record in records)])
        if end <= position:
            return
        if self._host.newest_only:
            end = max(end, (await self._cluster.ends([partition]))[partition])
        if end - position != len(records) or any(r.offset != position + n for n, r in enumerate(records)):
            records = await self._catch_up(partition, end)
        await self._handle(partition, records, end)

    async def _catch_up(self, partition: Partition, end: int) -> list[Record]:
        """Read up to `end` directly. Returns what is still to be handled."""
        position = self.positions[partition]
        if RETENTION[partition.topic] is not BRIEF:
            self._count_expired(partition, (await self._cluster.beginnings([partition]))[partition] - position)
        waiting: list[Record] = []
        async with aclosing(self._cluster.read(partition, position, end)) as chunks:
            async for chunk in chunks:
                if self._host.newest_only:
                    waiting = _newest(waiting + chunk)
                else:
                    await self._handle(partition, chunk, chunk[-1].offset + 1)
        return waiting

    def _count_expired(self, partition: Partition, count: int) -> None:
        if count <= 0:
            return
        where = {"topic": str(partition.topic), "partition": partition.number, "count": count}
        if self.positions[partition] > 0:
            metrics.RECORDS_LOST.inc(count)
            log.error("records expired before they were read", **where)
        elif partition not in self._warned:  # Kafka also forgets the offsets of a group that stays away
            self._warned.add(partition)
            metrics.RECORDS_POSSIBLY_LOST.inc(count)
            log.error("records have expired, possibly before they were read: the group has no offset", **where)

    async def _handle(self, partition: Partition, records: list[Record], end: int) -> None:
        if records:
            await self._host.handle(partition, _newest(records) if self._host.newest_only else records)
        self.positions[partition] = end

    async def commit(self, write: Callable[[Offsets], Awaitable[bool]]) -> None:
        """`write` says whether the group took the offsets."""
        committed = self._committed
        moved = {partition: at for partition, at in self.positions.items() if at != committed.get(partition)}
        if moved and await write(moved):
            committed.update(moved)


def _newest(records: list[Record]) -> list[Record]:
    return list({record.key: record for record in records}.values())
