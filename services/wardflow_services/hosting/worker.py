"""Runs a host's commit order in a consumer group, and watches the broker and the backlog meanwhile."""

import asyncio
import time
from collections import defaultdict
from contextlib import suppress

import structlog

from wardflow_services.hosting.backlog import Backlog
from wardflow_services.hosting.commit_order import CommitOrder, Offsets
from wardflow_services.hosting.host import Host
from wardflow_services.kafka.cluster import Partition
from wardflow_services.kafka.consumer_group import GroupMember
from wardflow_services.kafka.dev_broker_workarounds import DeadMemberSweeper, is_dev_broker
from wardflow_services.kafka.heartbeat import sending_heartbeats
from wardflow_services.kafka.member_id import MemberId
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics
from wardflow_services.observability.health import PROBE_PATIENCE, PROBE_SECONDS, Health

PAUSE_SECONDS = 0.1
COMMIT_SECONDS = 0.25
OVERDUE_SECONDS = 30  # that a record may wait before /readyz says so
STRANGER_SECONDS = 5  # between looks at who is in the group

log = structlog.get_logger()


class Worker:
    def __init__(self, host: Host, member_id: MemberId) -> None:
        self.health = Health(host.service)
        self._host, self._cluster, self._member_id = host, host.cluster, member_id
        self._order = CommitOrder(host)
        self._backlog = Backlog()
        self._ends: Offsets = {}  # at the last probe
        self._generation = 0  # the one whose partitions the order holds; 0 for none
        self._rewound = False
        self._strangers: list[str] = []

    async def run(self) -> None:
        structlog.contextvars.bind_contextvars(service=self._host.service)
        self.health.waiting_for = "loading its solver, which compiles on its first run"
        async with sending_heartbeats(self._cluster, self._host.service):
            await self._host.prepare()
        while True:
            self.health.waiting_for = "joining its consumer group"
            try:
                await self._cluster.require_readable(self._host.topics)
                await self._work_as(GroupMember(self._cluster, self._member_id, self._host.topics))
            except Unreachable as error:
                self.health.note_failure(error, "joining the group anew")
            await asyncio.sleep(PROBE_SECONDS)

    async def _work_as(self, member: GroupMember) -> None:
        jobs = [member.run(), self._work(member), self._keep_committing(member), self._keep_probing()]
        tasks = [asyncio.create_task(job) for job in (*jobs, self._keep_looking_for_strangers())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            self.health.waiting_for = "leaving its consumer group"
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=PROBE_PATIENCE)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._commit(member), 1)
            await member.leave()
            self._release()
            self.health.note_broker(None)  # nothing probes it now

    async def _work(self, member: GroupMember) -> None:
        while True:
            delivered = await _drain(member.inbox)
            if member.assigned is None:
                self.health.waiting_for = "joining its consumer group"
                if member.failure:
                    self.health.note_failure(member.failure, "cannot join the group")
                continue
            try:
                async with sending_heartbeats(self._cluster, self._host.service):
                    await self._take_turn(member.assigned, member.generation, delivered)
                self.health.note_success()
            except Unreachable as error:
                self.health.note_failure(error, "going back to the last commit")
                self._release()
                await asyncio.sleep(PROBE_SECONDS)

    async def _take_turn(
        self, assigned: frozenset[Partition], generation: int, delivered: dict[Partition, list[Record]]
    ) -> None:
        if self._rewound:
            self._rewound = False
            raise Unreachable("the broker has lost records that were already handled")
        if generation != self._generation:
            self.health.waiting_for = "restoring its state"
            self._release()
            await self._order.take_over(assigned)
            self._generation, self._ends = generation, dict(self._order.overdue)
            if not self.health.failure:
                log.info("ready", partitions=len(assigned))
        self.health.waiting_for = None
        for partition in list(self._order.positions):
            await self._order.advance(partition, delivered[partition])
            if self.health.reachable and self._order.is_current(partition):
                await self._host.tick(partition)

    def _release(self) -> None:
        self._order.release()
        self._generation = 0

    async def _keep_committing(self, member: GroupMember) -> None:
        while True:
            await asyncio.sleep(COMMIT_SECONDS)
            await self._commit(member)

    async def _commit(self, member: GroupMember) -> None:
        if member.assigned is not None and member.generation == self._generation:
            await self._order.commit(member.commit)

    async def _keep_probing(self) -> None:
        sweeper = DeadMemberSweeper(self._cluster, self._member_id) if is_dev_broker(self._cluster) else None
        while True:
            asked = time.monotonic()
            try:
                await self._probe()
                self.health.note_broker(None)
                if sweeper:
                    with suppress(Unreachable):
                        await sweeper.sweep()
            except Unreachable as error:
                self.health.note_broker(error)
            await asyncio.sleep(max(PROBE_SECONDS / 2, asked + PROBE_SECONDS - time.monotonic()))

    async def _keep_looking_for_strangers(self) -> None:
        while True:
            with suppress(Unreachable):  # which the probe or the join reports
                self._strangers = await self._cluster.strangers(self._host.service)
            await asyncio.sleep(STRANGER_SECONDS)

    async def _probe(self) -> None:
        cluster, order, generation = self._cluster, self._order, self._generation
        positions = dict(order.positions)
        partitions = positions or cluster.partitions(*self._host.topics)
        ends = await cluster.ends(partitions, PROBE_PATIENCE)
        written = await cluster.ends(partitions, PROBE_PATIENCE, open_transactions=True)
        if any(written[partition] < at for partition, at in positions.items()):
            written = await cluster.confirmed_ends(partitions)
        if generation == self._generation and positions:
            self._rewound |= any(written[partition] < at for partition, at in positions.items())
            order.overdue, self._ends = {} if self._rewound else self._ends, ends
        if order.positions != positions and order.positions:
            self.health.note_progress()
        self._report_backlog(ends, written)
        cluster.writer.require_acknowledgements()

    def _report_backlog(self, ends: Offsets, written: Offsets) -> None:
        service, positions = self._host.service, self._order.positions
        for topic in self._host.topics:
            lags = [written.get(partition, 0) - at for partition, at in positions.items() if partition.topic == topic]
            metrics.CONSUMER_LAG.labels(service, topic).set(sum(max(0, lag) for lag in lags))
        self._backlog.note(written, positions)
        seconds, where = self._backlog.longest()
        metrics.BACKLOG_SECONDS.labels(service).set(seconds)
        delay = None
        if where and seconds > OVERDUE_SECONDS:
            is_held = positions[where] >= ends.get(where, 0)
            cause = "a sender has left a transaction open" if is_held else "the service is slow or stuck"
            delay = f"records on {self._cluster.settings.prefixed(where.topic)} wait too long: {cause}"
        if self._strangers:
            group = self._cluster.settings.prefixed(service)
            delay = f"another program takes records of the group {group}: {', '.join(self._strangers)}"
        self.health.note_delay(delay)
        self.health.note_too_large(self._cluster.writer.last_too_large())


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
