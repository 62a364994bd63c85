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
from wardflow_services.hosting.host import Stage, set_aside
from wardflow_services.hosting.partition_state import Fold
from wardflow_services.kafka import checkpoint_store
from wardflow_services.kafka.checkpoint_store import LogCheckpoint
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import NewerFormat
from wardflow_services.messaging.records import Record, dead_letter, record_of
from wardflow_services.observability import metrics
from wardflow_services.observability.fixer_metrics import SiteGauges, observe

TICK_GAP_SECONDS = 0.1
FAILURE_GAP_SECONDS = 5
SLICE_SECONDS = 0.1  # of folding, after which what was said goes out and the port gets its turn

log = structlog.get_logger()


@dataclass
class _Held:
    fold: Fold
    due: dict[str, float | None] = field(default_factory=dict)  # each fixer's `next_due`, until its next entry
    last_tick: int = -1  # its offset
    quiet_until: float = 0


class Fixing(Stage):
    def __init__(self, cluster: Cluster) -> None:
        super().__init__(cluster, "fixer", [Topic.SITE_LOG])
        self._held: dict[Partition, _Held] = {}
        metrics.REGISTRY.register(SiteGauges(self._live_sites))

    def _live_sites(self) -> dict[str, Fixer]:
        fixers = (item for held in self._held.values() for item in held.fold.fixers.items())
        return {key: fixer for key, fixer in fixers if fixer.configured and not fixer.is_replay}

    async def take_over(self, partition: Partition, committed: int, end: int) -> int:
        """What the entries before `committed` caused is already out, so they are folded in silence."""
        began, key = time.monotonic(), _checkpoint_key(partition)
        saved = await checkpoint_store.load(self.cluster, partition, key, LogCheckpoint)
        checkpoint = saved.get(key, LogCheckpoint(offset=0, fixers=()))
        if checkpoint.offset > end:
            log.error("the site log has lost entries that its checkpoint holds", partition=partition.number)
            checkpoint = LogCheckpoint(offset=committed, fixers=checkpoint.fixers)
            await checkpoint_store.store(self.cluster, partition, key, checkpoint)
        fold = Fold(checkpoint)
        start = fold.offset
        lost = min(committed, (await self.cluster.beginnings([partition]))[partition]) - start
        if lost > 0:
            metrics.RECORDS_LOST.inc(lost)
            log.error("the site log has expired past its checkpoint", partition=partition.number, count=lost)
        async with aclosing(self.cluster.read(partition, start, committed)) as chunks:
            async for chunk in chunks:
                for record in chunk:
                    try:
                        fold.apply(record)
                    except NewerFormat:
                        raise
                    except Exception:
                        log.debug("passed over again, as a dead letter", origin=record.source)
                    await asyncio.sleep(0)
        self._held[partition] = _Held(fold)
        if fold.fixers:
            seconds = round(time.monotonic() - began, 2)
            log.info(
                "restored", sites=list(fold.fixers), checkpoint=start, entries=fold.offset - start, seconds=seconds
            )
        return max(start, committed)

    def release(self) -> None:
        self._held.clear()

    async def handle(self, partition: Partition, records: list[Record]) -> None:
        held = self._held[partition]
        outgoing: list[Record] = []
        applied: list[tuple[str, Fixer, Effects]] = []
        began = time.monotonic()
        for record in records:
            site = (record.key or b"").decode(errors="backslashreplace")
            held.due.pop(site, None)
            try:
                with self.stopwatch():
                    fixer, effects = held.fold.apply(record)
                outgoing += effects.records
                applied.append((site, fixer, effects))
            except NewerFormat:
                raise
            except Unreadable as error:
                outgoing.append(dead_letter(record, str(error)))
            except Exception as error:
                outgoing.append(set_aside(record, self.service, error))
                held.quiet_until = time.monotonic() + FAILURE_GAP_SECONDS
            if record is records[-1] or time.monotonic() - began > SLICE_SECONDS:
                await self.publish(outgoing)
                for site, fixer, effects in applied:
                    observe(site, fixer.is_replay, effects)
                await self._save_if_due(partition)
                await asyncio.sleep(0)
                outgoing, applied, began = [], [], time.monotonic()

    async def _save_if_due(self, partition: Partition) -> None:
        fold = self._held[partition].fold
        if fold.checkpoint_due:
            await checkpoint_store.store(self.cluster, partition, _checkpoint_key(partition), fold.checkpoint())

    async def keep_time(self, partition: Partition) -> None:
        await self._save_if_due(partition)
        held = self._held[partition]
        if held.fold.offset <= held.last_tick or time.monotonic() < held.quiet_until:
            return
        for key in held.fold.fixers.keys() - held.due.keys():
            held.due[key] = held.fold.fixers[key].next_due()
        tick = Entry(at=time.time(), body=Tick())
        keys = [key for key, due in held.due.items() if due is not None and due <= tick.at]
        if keys:
            ticks = [record_of(Topic.SITE_LOG, key, tick) for key in keys]
            held.last_tick = max(await self.cluster.send(ticks, partition=partition.number))
            held.quiet_until = time.monotonic() + TICK_GAP_SECONDS


def _checkpoint_key(partition: Partition) -> bytes:
    return f"fixers/{partition.number}/".encode()
