"""The loop of a service: take records, handle them, await what they caused, and only then commit their offsets."""

import asyncio
import time
from collections import defaultdict
from contextlib import aclosing, suppress

import structlog

from wardflow_services.hosting.host import Host
from wardflow_services.kafka.cluster import Partition
from wardflow_services.kafka.consumer_group import GroupMember
from wardflow_services.kafka.dev_broker_workarounds import DeadMemberSweeper, is_dev_broker
from wardflow_services.kafka.heartbeat import sending_heartbeats
from wardflow_services.kafka.member_id import MemberId
from wardflow_services.kafka.topic_config import BRIEF, RETENTION
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics
from wardflow_services.observability.health import PROBE_PATIENCE, PROBE_SECONDS, Health

PAUSE_SECONDS = 0.1
COMMIT_SECONDS = 0.25

log = structlog.get_logger()


class Worker:
    """It keeps its own place in each partition, and reads for itself whatever Faust does not deliver in order."""

    def __init__(self, host: Host, member_id: MemberId) -> None:
        self.health = Health(host.service)
        self._host, self._cluster, self._member_id = host, host.cluster, member_id
        self._positions: dict[Partition, int] = {}  # the records before these are handled, and their results written
        self._committed: dict[Partition, int] = {}
        self._ends: dict[Partition, int] = {}
        self._overdue: dict[Partition, int] = {}  # the ends at the probe before: Faust should be there by now
        self._generation = 0
        self._rewound = False

    async def run(self) -> None:
        structlog.contextvars.bind_contextvars(service=self._host.service)
        self.health.waiting_for = "loading its solver, which compiles on its first run"
        async with sending_heartbeats(self._cluster, self._host.service):
            await self._host.prepare()
        while True:
            member = GroupMember(self._cluster, self._member_id, self._host.topics)
            self._generation = 0
            jobs = [member.run(), self._work(member), self._keep_committing(member), self._keep_probing()]
            tasks = [asyncio.create_task(job) for job in jobs]
            try:
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            except Unreachable as error:
                log.warning("joining the group anew", reason=str(error))
            finally:
                self.health.waiting_for = "leaving its consumer group"
                for task in tasks:
                    task.cancel()
                await asyncio.wait(tasks, timeout=PROBE_PATIENCE)
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._commit(member), 1)
                await member.leave()
                self._release_all()
            await asyncio.sleep(PROBE_SECONDS)

    async def _work(self, member: GroupMember) -> None:
        while True:
            delivered = await _drain(member.inbox)
            try:
                if member.assigned is None:
                    self.health.waiting_for = "joining its consumer group"
                    continue
                if self._rewound:
                    self._rewound = False
                    raise Unreachable("the broker has lost records that were already handled")
                if member.generation != self._generation:
                    await self._take_over(member.assigned, member.generation)
                self.health.waiting_for = None
                for partition in list(self._positions):
                    await self._advance(partition, delivered[partition])
                    if self.health.reachable and self._positions[partition] >= self._overdue.get(partition, 0):
                        await self._host.tick(partition)
                self.health.note_progress()
            except Unreachable as error:
                log.warning("going back to the last commit", reason=str(error))
                self.health.waiting_for = str(error)
                self._release_all()
                await asyncio.sleep(PROBE_SECONDS)

    async def _take_over(self, assigned: frozenset[Partition], generation: int) -> None:
        """Nothing is kept over a rebalance: another worker may have had the partition, or the broker lost its end."""
        self.health.waiting_for = "restoring its state"
        self._release_all()
        committed = await self._cluster.committed(self._host.service, assigned) if assigned else {}
        async with sending_heartbeats(self._cluster, self._host.service):
            for partition, end in (await self._cluster.ends(assigned) if assigned else {}).items():
                self._positions[partition] = await self._host.take_over(partition, min(committed[partition], end), end)
                self._ends[partition] = self._overdue[partition] = end
        self._committed, self._generation = committed, generation
        log.info("ready", partitions=len(assigned))

    def _release_all(self) -> None:
        self._host.release()
        self._positions.clear()
        self._generation = 0

    async def _advance(self, partition: Partition, delivered: list[Record]) -> None:
        position = self._positions[partition]
        records = [record for record in delivered if record.offset >= position]
        end = max((record.offset + 1 for record in records), default=self._overdue.get(partition, 0))
        if end <= position:
            return
        if self._host.newest_only:
            end = (await self._cluster.ends([partition]))[partition]
        if end - position != len(records) or any(r.offset != position + n for n, r in enumerate(records)):
            records = await self._catch_up(partition, end)
        await self._handle(partition, records, end)

    async def _catch_up(self, partition: Partition, end: int) -> list[Record]:
        """Read up to `end` directly. Returns what is still to be handled."""
        position = self._positions[partition]
        lost = (await self._cluster.beginnings([partition]))[partition] - position
        if lost > 0 and position > 0 and RETENTION.get(partition.topic) is not BRIEF:
            metrics.RECORDS_LOST.inc(lost)
            log.error("records expired before they were read", topic=str(partition.topic), count=lost)
        waiting: list[Record] = []
        async with aclosing(self._cluster.read(partition, position, end)) as chunks:
            async for chunk in chunks:
                if self._host.newest_only:
                    waiting = _newest(waiting + chunk)
                else:
                    await self._handle(partition, chunk, chunk[-1].offset + 1)
        return waiting

    async def _handle(self, partition: Partition, records: list[Record], end: int) -> None:
        if records:
            async with sending_heartbeats(self._cluster, self._host.service):
                await self._host.handle(partition, _newest(records) if self._host.newest_only else records)
        self._positions[partition] = end
        self.health.note_progress()

    async def _keep_committing(self, member: GroupMember) -> None:
        while True:
            await asyncio.sleep(COMMIT_SECONDS)
            await self._commit(member)

    async def _commit(self, member: GroupMember) -> None:
        moved = {
            partition: position
            for partition, position in self._positions.items()
            if partition in (member.assigned or ()) and position != self._committed.get(partition)
        }
        if moved and member.generation == self._generation and await member.commit(moved):
            self._committed.update(moved)

    async def _keep_probing(self) -> None:
        sweeper = DeadMemberSweeper(self._cluster, self._member_id) if is_dev_broker(self._cluster) else None
        while True:
            positions, generation, asked = dict(self._positions), self._generation, time.monotonic()
            try:
                ends = await self._cluster.ends(self._cluster.partitions(*self._host.topics), PROBE_PATIENCE)
                self._cluster.require_acknowledgements()
            except Unreachable as error:
                self.health.note_broker(error)
            else:
                self.health.note_broker(None)
                self._overdue, self._ends = self._ends, ends
                if generation == self._generation and any(
                    ends.get(partition, at) < at for partition, at in positions.items()
                ):
                    self._rewound, self._overdue = True, {}
                for topic in self._host.topics:
                    lags = [
                        ends.get(partition, 0) - at
                        for partition, at in self._positions.items()
                        if partition.topic == topic
                    ]
                    metrics.CONSUMER_LAG.labels(self._host.service, topic).set(sum(max(0, lag) for lag in lags))
                if sweeper:
                    with suppress(Unreachable):
                        await sweeper.sweep()
            await asyncio.sleep(max(PROBE_SECONDS / 2, asked + PROBE_SECONDS - time.monotonic()))


async def _drain(inbox: asyncio.Queue[Record]) -> dict[Partition, list[Record]]:
    records = []
    if inbox.empty():
        with suppress(TimeoutError):
            async with asyncio.timeout(PAUSE_SECONDS):
                records.append(await inbox.get())
    records += [inbox.get_nowait() for _ in range(inbox.qsize())]
    by_partition = defaultdict(list)
    for record in records:
        by_partition[Partition(record.topic, record.partition)].append(record)
    return by_partition


def _newest(records: list[Record]) -> list[Record]:
    return list({record.key: record for record in records}.values())
