"""Hosts the fixers: restores them from checkpoint and log, publishes what they say, and writes their ticks."""

import asyncio
import time
from contextlib import aclosing
from dataclasses import dataclass, field

import structlog

from wardflow_schemas.codec import Unreadable
from wardflow_schemas.internal.site_log import Entry, Tick
from wardflow_schemas.topics import Topic
from wardflow_services.fixer import Effects, Fixer
from wardflow_services.hosting.host import Host, dead_letter_for_failure
from wardflow_services.hosting.partition_state import PartitionState
from wardflow_services.kafka import checkpoint_store
from wardflow_services.kafka.checkpoint_store import LogCheckpoint
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import NewerFormat
from wardflow_services.messaging.records import Record, dead_letter, record_of
from wardflow_services.observability import metrics
from wardflow_services.observability.fixer_metrics import SiteGauges, observe

TICK_GAP_SECONDS = 0.1
FAILURE_GAP_SECONDS = 5
SLICE_SECONDS = 0.1  # of work, after which its results are published and the HTTP port gets a turn

log = structlog.get_logger()


@dataclass
class _AssignedPartition:
    state: PartitionState
    due: dict[str, float | None] = field(default_factory=dict)  # each fixer's `next_due`, until its next entry
    last_tick: int = -1  # its offset
    quiet_until: float = 0


class FixerHost(Host):
    def __init__(self, cluster: Cluster) -> None:
        super().__init__(cluster, "fixer")
        self._assigned: dict[Partition, _AssignedPartition] = {}
        metrics.REGISTRY.register(SiteGauges(self._live_sites))

    def _live_sites(self) -> dict[str, Fixer]:
        fixers = (item for assigned in self._assigned.values() for item in assigned.state.fixers.items())
        return {key: fixer for key, fixer in fixers if fixer.configured and not fixer.is_replay}

    async def take_over(self, partition: Partition, committed: int, end: int) -> int:
        """The entries before `committed` are applied again, but what they caused was published before and is not."""
        began, key = time.monotonic(), _checkpoint_key(partition)
        saved = await checkpoint_store.load(self.cluster, partition, key, LogCheckpoint)
        checkpoint = saved.get(key, LogCheckpoint(offset=0, fixers=()))
        if checkpoint.offset > end:  # another fixer may have written it just now
            end = (await self.cluster.confirmed_ends([partition]))[partition]
        if checkpoint.offset > end:
            log.error("the site log has lost entries that its checkpoint holds", partition=partition.number)
            checkpoint = LogCheckpoint(offset=committed, fixers=checkpoint.fixers)
            await checkpoint_store.store(self.cluster, partition, key, checkpoint)
        state = PartitionState(checkpoint)
        start = state.offset
        lost = min(committed, (await self.cluster.beginnings([partition]))[partition]) - start
        if lost > 0:
            metrics.RECORDS_LOST.inc(lost)
            log.error("the site log has expired past its checkpoint", partition=partition.number, count=lost)
        async with aclosing(self.cluster.read(partition, start, committed)) as chunks:
            async for chunk in chunks:
                for record in chunk:
                    try:
                        state.apply(record)
                    except NewerFormat:
                        raise
                    except Exception:
                        log.debug("passed over again, as a dead letter", origin=record.source)
                    await asyncio.sleep(0)
        self._assigned[partition] = _AssignedPartition(state)
        if state.fixers:
            seconds = round(time.monotonic() - began, 2)
            log.info(
                "restored", sites=list(state.fixers), checkpoint=start, entries=state.offset - start, seconds=seconds
            )
        return max(start, committed)

    def release(self) -> None:
        self._assigned.clear()

    async def handle(self, partition: Partition, records: list[Record]) -> None:
        assigned = self._assigned[partition]
        outgoing: list[Record] = []
        applied: list[tuple[str, Fixer, Effects]] = []
        began = time.monotonic()
        for record in records:
            site = (record.key or b"").decode(errors="backslashreplace")
            assigned.due.pop(site, None)
            try:
                with self.stopwatch():
                    fixer, effects = assigned.state.apply(record)
                outgoing += effects.records
                applied.append((site, fixer, effects))
            except NewerFormat:
                raise
            except Unreadable as error:
                outgoing.append(dead_letter(record, str(error)))
            except Exception as error:
                outgoing.append(dead_letter_for_failure(record, self.service, error))
                assigned.quiet_until = time.monotonic() + FAILURE_GAP_SECONDS
            if record is records[-1] or time.monotonic() - began > SLICE_SECONDS:
                await self.publish(outgoing)
                for site, fixer, effects in applied:
                    observe(site, fixer.is_replay, effects)
                    if not fixer.configured:
                        metrics.UNCONFIGURED_REFUSALS.inc(len(effects.notices))
                await self._save_if_due(partition)
                await asyncio.sleep(0)
                outgoing, applied, began = [], [], time.monotonic()

    async def _save_if_due(self, partition: Partition) -> None:
        state = self._assigned[partition].state
        if state.checkpoint_due:
            await checkpoint_store.store(self.cluster, partition, _checkpoint_key(partition), state.checkpoint())

    async def tick(self, partition: Partition) -> None:
        await self._save_if_due(partition)
        assigned = self._assigned[partition]
        if assigned.state.offset <= assigned.last_tick or time.monotonic() < assigned.quiet_until:
            return
        for key in assigned.state.fixers.keys() - assigned.due.keys():
            assigned.due[key] = assigned.state.fixers[key].next_due()
        tick = Entry(at=time.time(), body=Tick())
        keys = [key for key, due in assigned.due.items() if due is not None and due <= tick.at]
        if keys:
            ticks = [record_of(Topic.SITE_LOG, key, tick) for key in keys]
            assigned.last_tick = max(await self.cluster.send(ticks, partition=partition.number))
            assigned.quiet_until = time.monotonic() + TICK_GAP_SECONDS


def _checkpoint_key(partition: Partition) -> bytes:
    return f"fixers/{partition.number}/".encode()
