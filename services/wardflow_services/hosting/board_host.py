"""Hosts a reader of whole topics, such as the board. It has no group, so every instance sees everything."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import aclosing

import structlog

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics
from wardflow_services.observability.health import PROBE_PATIENCE, PROBE_SECONDS, Health

log = structlog.get_logger()


class BoardHost:
    def __init__(self, cluster: Cluster, service: str, topics: Sequence[Topic], see: Callable[[Record], None]) -> None:
        self.health = Health(service)
        self._cluster, self._topics, self._see = cluster, topics, see
        self._positions = dict.fromkeys(cluster.partitions(*topics), 0)

    async def run(self) -> None:
        structlog.contextvars.bind_contextvars(service=self.health.service)
        self.health.waiting_for = "reading what the broker has kept"
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._keep_reading())
            tasks.create_task(self._keep_probing())

    async def _keep_reading(self) -> None:
        stopwatch = metrics.STAGE_SECONDS.labels(self.health.service).time
        while True:
            try:
                async with aclosing(self._cluster.follow(self._positions)) as chunks:
                    async for chunk in chunks:
                        for record in chunk:
                            with stopwatch():
                                self._show(record)
                        self.health.note_success()
                        await asyncio.sleep(0)
            except Unreachable as error:
                self.health.note_failure(error, "cannot read")
                await asyncio.sleep(PROBE_SECONDS)

    def _show(self, record: Record) -> None:
        try:
            self._see(record)
        except Exception:
            log.exception("a handler failed", origin=record.source)

    async def _keep_probing(self) -> None:
        history: dict[Partition, int] | None = None
        while True:
            try:
                ends = await self._cluster.ends(self._positions, PROBE_PATIENCE)
                beginnings = await self._cluster.beginnings(self._positions)
            except Unreachable as error:
                self.health.note_broker(error)
            else:
                self.health.note_broker(None)
                history = history or ends
                reached = {
                    partition: max(at, beginnings.get(partition, 0)) for partition, at in self._positions.items()
                }
                if self.health.waiting_for and all(reached[partition] >= end for partition, end in history.items()):
                    self.health.waiting_for = None
                    log.info("ready")
                for topic in self._topics:
                    lag = sum(
                        max(0, end - reached[partition]) for partition, end in ends.items() if partition.topic == topic
                    )
                    metrics.CONSUMER_LAG.labels(self.health.service, topic).set(lag)
            await asyncio.sleep(PROBE_SECONDS / 5 if self.health.waiting_for else PROBE_SECONDS)
