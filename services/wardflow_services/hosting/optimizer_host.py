"""Hosts an optimizer: the newest record of each site is solved in a thread, and none can crash it in a loop."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Protocol, TypeVar

import structlog

from wardflow_services.hosting.host import Host
from wardflow_services.kafka import checkpoint_store
from wardflow_services.kafka.checkpoint_store import Attempts
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record

DEATHS_ALLOWED = 3
FIRST_BACKOFF_SECONDS = 60
LONGEST_BACKOFF_SECONDS = 900
RECENT_RECORDS = 2_000  # of the checkpoints topic, among which a crash loop has left its notes

T = TypeVar("T")

log = structlog.get_logger()


class Optimizer(Protocol):
    def prepare(self) -> None: ...

    def handle(self, record: Record) -> list[Record]: ...

    def give_up(self, record: Record, reason: str) -> list[Record]: ...


class OptimizerHost(Host):
    """Each attempt is noted in Kafka before it begins, since a segfault or the OOM killer leaves no other trace."""

    newest_only = True

    def __init__(self, cluster: Cluster, service: str, optimizer: Optimizer) -> None:
        super().__init__(cluster, service)
        self._optimizer = optimizer
        self._prefix = f"attempts/{service}/".encode()
        self._unfinished: dict[Partition, dict[bytes, Attempts]] = {}

    async def prepare(self) -> None:
        log.info("loading the solver; its first run on a machine compiles for up to a minute")
        await in_thread(self._optimizer.prepare)

    async def take_over(self, partition: Partition, committed: int, end: int) -> int:
        self._unfinished[partition] = await checkpoint_store.load(
            self.cluster, partition, self._prefix, Attempts, last=RECENT_RECORDS
        )
        return committed

    def release(self) -> None:
        self._unfinished.clear()

    async def handle(self, partition: Partition, records: list[Record]) -> None:
        for record in records:
            key = self._prefix + (record.key or b"")
            deaths = self._unfinished[partition].get(key, Attempts(count=0, last_at=0))
            if time.time() < _skipped_until(deaths):
                reason = f"the {self.service} died {deaths.count} times in a row on this site, and skips it for now"
                log.error("not solved", site=_name(record), reason=reason)
                await self.publish(self._optimizer.give_up(record, reason))
            else:
                await self._attempt(partition, key, Attempts(count=deaths.count + 1, last_at=time.time()), record)

    async def _attempt(self, partition: Partition, key: bytes, attempts: Attempts, record: Record) -> None:
        await checkpoint_store.store(self.cluster, partition, key, attempts)
        try:
            with self.stopwatch():
                outgoing = await in_thread(partial(self._optimizer.handle, record))
        except asyncio.CancelledError:  # being told to stop is not the record's fault
            await self._forget(partition, key)
            raise
        try:
            await self.publish(outgoing)
        finally:  # nor is a write that the broker refuses
            await self._forget(partition, key)
        log.debug("solved", site=_name(record))

    async def _forget(self, partition: Partition, key: bytes) -> None:
        self._unfinished.get(partition, {}).pop(key, None)
        with suppress(TimeoutError, Unreachable):  # a note that stays counts as one death
            await asyncio.wait_for(checkpoint_store.store(self.cluster, partition, key, None), 1)


def _skipped_until(deaths: Attempts) -> float:
    if deaths.count < DEATHS_ALLOWED:
        return 0
    return deaths.last_at + min(LONGEST_BACKOFF_SECONDS, FIRST_BACKOFF_SECONDS << (deaths.count - DEATHS_ALLOWED))


def _name(record: Record) -> str:
    return (record.key or b"").decode(errors="backslashreplace")


async def in_thread(work: Callable[[], T]) -> T:
    """Unlike `asyncio.to_thread`, this lets the process exit in the middle of a long solve."""
    result: Future[T] = Future()
    result.set_running_or_notify_cancel()

    def run() -> None:
        try:
            result.set_result(work())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(result)
