"""A blocking client of the broker. It is a replay's bus, and what `send` and `tail` use."""

import asyncio
import queue
import threading
import time
from collections import deque
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import AsyncExitStack, aclosing, contextmanager
from typing import Any, TypeVar

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.kafka.connect import connected
from wardflow_services.kafka.heartbeat import Watch
from wardflow_services.kafka.settings import Settings, load_settings
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability.logs import silence_client_logs

LOOK_SECONDS = 1
CHUNKS_AHEAD = 20
STEPS_KEPT = 200

T = TypeVar("T")


class KafkaBus:
    _cluster: Cluster
    _following: asyncio.Task[None]

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._resources = AsyncExitStack()
        self._received: queue.Queue[list[Record]] = queue.Queue()
        self._key: bytes | None = None
        self._watch: Watch | None = None
        self._heard_at = time.monotonic()

    def _call(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def open(self, topics: Sequence[Topic], *, from_start: bool) -> None:
        self._thread.start()
        self._call(self._open(topics, from_start))

    async def _open(self, topics: Sequence[Topic], from_start: bool) -> None:
        self._cluster = await self._resources.enter_async_context(connected(self.settings))
        partitions = self._cluster.partitions(*topics)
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
                        self._history = {held: end for held, end in self._history.items() if positions[held] < end}
                        while self._received.qsize() > CHUNKS_AHEAD:
                            await asyncio.sleep(0.05)
            except Unreachable:
                await asyncio.sleep(LOOK_SECONDS)  # `receive` decides when to give up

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
        self._call(self._cluster.send_within(self.settings.patience, records))
        if records and records[-1].key != self._key:
            self._key, self._watch, self._heard_at = records[-1].key, None, time.monotonic()

    def receive(self, timeout: float) -> list[Record]:
        """Raises Unreachable if the broker, or a service that must act on what was sent, stays away."""
        deadline = time.monotonic() + timeout
        while True:
            try:
                records = self._received.get(timeout=max(0, min(LOOK_SECONDS, deadline - time.monotonic())))
            except queue.Empty:
                records = []
            if any(record.key == self._key for record in records):
                self._watch, self._heard_at = None, time.monotonic()
            elif self._key is not None and time.monotonic() - self._heard_at >= LOOK_SECONDS:
                self._watch = self._watch or Watch(self._cluster, self._key)
                self._call(self._watch.check())
                if self._watch.idle_looks > 1:
                    self._watch = None
                    self._on_idle_silence()
                self._heard_at = time.monotonic()
            if records or time.monotonic() >= deadline:
                return records

    def _on_idle_silence(self) -> None:
        """The services have handled all that was sent, yet nothing comes back."""


class ReplayBus(KafkaBus):
    """Outlives a broker that loses its last records in a restart, as the development broker may.

    The services then go back a few steps. They are deterministic and drop repeats, so the steps are sent again.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._sent: deque[Record] = deque(maxlen=STEPS_KEPT)

    def send(self, records: Sequence[Record]) -> None:
        super().send(records)
        self._sent += records

    def _on_idle_silence(self) -> None:
        self._call(self._read_again())
        super().send(self._sent)

    async def _read_again(self) -> None:
        """New records may have taken the offsets of lost ones."""
        self._following.cancel()
        await asyncio.wait([self._following])
        self._positions = {held: max(0, offset - STEPS_KEPT) for held, offset in self._positions.items()}
        self._following = asyncio.create_task(self._follow(self._positions))


@contextmanager
def connect(broker: str | Settings, topics: Sequence[Topic] = (), *, from_start: bool = False) -> Iterator[KafkaBus]:
    """A bus that receives `topics`, or else a replay's. With an address, the other settings are `WARDFLOW_*`."""
    silence_client_logs()
    kind = KafkaBus if topics else ReplayBus
    bus = kind(load_settings(broker=broker) if isinstance(broker, str) else broker)
    try:
        bus.open(topics or [Topic.REPLAYS], from_start=from_start)
        yield bus
    finally:
        bus.close()
