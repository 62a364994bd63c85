"""A blocking client of the broker. It is a replay's bus, and what `send` and `tail` use."""

import asyncio
import queue
import threading
import time
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import AsyncExitStack, aclosing, contextmanager
from typing import Any, TypeVar

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.kafka.connect import connected
from wardflow_services.kafka.dev_broker_workarounds import ReplayRecovery, is_dev_broker
from wardflow_services.kafka.heartbeat import ServiceMonitor
from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability.logs import silence_client_logs
from wardflow_services.settings import ServiceSettings, load_settings

CHECK_SECONDS = 1
CHUNKS_AHEAD = 20

T = TypeVar("T")


class BlockingClient:
    _cluster: Cluster
    _following: asyncio.Task[None]

    def __init__(self, settings: ServiceSettings) -> None:
        self.settings = settings
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._resources = AsyncExitStack()
        self._received: queue.Queue[list[Record]] = queue.Queue()
        self._key: bytes | None = None
        self._monitor: ServiceMonitor | None = None
        self._recovery: ReplayRecovery | None = None
        self._refusal: BrokerRefusal | None = None
        self._heard_at = time.monotonic()

    def _call(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def open(self, topics: Sequence[Topic], *, from_start: bool, for_replay: bool) -> None:
        self._thread.start()
        self._call(self._open(topics, from_start))
        if for_replay and is_dev_broker(self._cluster):
            self._recovery = ReplayRecovery()

    async def _open(self, topics: Sequence[Topic], from_start: bool) -> None:
        self._cluster = await self._resources.enter_async_context(connected(self.settings, topics))
        partitions = self._cluster.partitions(*topics)
        await self._cluster.require_readable(topics)
        self._history = await self._cluster.ends(partitions)
        self._positions = await self._cluster.beginnings(partitions) if from_start else dict(self._history)
        self._following = asyncio.create_task(self._follow(self._positions))

    async def _follow(self, positions: dict[Partition, int]) -> None:
        while True:
            try:
                async with aclosing(self._cluster.follow(positions)) as chunks:
                    async for chunk in chunks:
                        if chunk:
                            self._received.put(chunk)
                        self._history = {
                            partition: end for partition, end in self._history.items() if positions[partition] < end
                        }
                        while self._received.qsize() > CHUNKS_AHEAD:
                            await asyncio.sleep(0.05)
            except BrokerRefusal as refusal:
                self._refusal = refusal
                return
            except Unreachable:
                await asyncio.sleep(CHECK_SECONDS)  # `receive` decides when to give up

    async def _follow_from(self, positions: dict[Partition, int]) -> None:
        self._following.cancel()
        await asyncio.wait([self._following])
        self._positions = positions
        self._following = asyncio.create_task(self._follow(positions))

    def close(self) -> None:
        self._call(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _close(self) -> None:
        if hasattr(self, "_following"):
            self._following.cancel()
            await asyncio.wait([self._following])
        await self._resources.aclose()
        for task in (left := asyncio.all_tasks() - {asyncio.current_task()}):
            task.cancel()
        await asyncio.gather(*left, return_exceptions=True)

    @property
    def caught_up(self) -> bool:
        """Whether all that the topics held at the start has been received."""
        return not self._history and self._received.empty()

    def send(self, records: Sequence[Record]) -> None:
        self._write(records)
        if self._recovery:
            self._recovery.last_steps += records

    def _write(self, records: Sequence[Record]) -> None:
        self._call(self._cluster.send_within(self.settings.patience, records))
        if records and records[-1].key != self._key:
            self._key, self._monitor, self._heard_at = records[-1].key, None, time.monotonic()

    def receive(self, timeout: float) -> list[Record]:
        """Raises Unreachable if the broker, or a service that must act on what was sent, stays away."""
        deadline = time.monotonic() + timeout
        while True:
            if self._refusal:
                raise self._refusal
            try:
                records = self._received.get(timeout=max(0, min(CHECK_SECONDS, deadline - time.monotonic())))
            except queue.Empty:
                records = []
            if any(record.key == self._key for record in records):
                self._monitor, self._heard_at = None, time.monotonic()
            elif self._key is not None and time.monotonic() - self._heard_at >= CHECK_SECONDS:
                self._monitor = self._monitor or ServiceMonitor(self._cluster, self._key)
                self._call(self._monitor.check())
                if self._monitor.idle_checks > 1:  # the services have handled all that was sent, yet nothing comes back
                    self._monitor = None
                    if self._recovery:
                        self._call(self._follow_from(self._recovery.rewound(self._positions)))
                        self._write(self._recovery.last_steps)
                self._heard_at = time.monotonic()
            if records or time.monotonic() >= deadline:
                return records


@contextmanager
def connect(
    broker: str | ServiceSettings, topics: Sequence[Topic] = (), *, from_start: bool = False
) -> Iterator[BlockingClient]:
    """A client that receives `topics`, or with none the answers to replays.

    If `broker` is only an address, the other settings come from the `WARDFLOW_*` variables.
    """
    silence_client_logs()
    bus = BlockingClient(load_settings(broker=broker) if isinstance(broker, str) else broker)
    try:
        bus.open(topics or [Topic.REPLAYS], from_start=from_start, for_replay=not topics)
        yield bus
    finally:
        bus.close()
