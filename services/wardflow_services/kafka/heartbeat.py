"""A service sends heartbeats during long work, so that a waiting client can tell a slow one from a dead one.

They are records on the `checkpoints` topic, and have nothing to do with those of Kafka's consumer groups.
"""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.messaging.service_names import INPUTS

HEARTBEAT_SECONDS = 1
HEARTBEATS = Partition(Topic.CHECKPOINTS, 0)


def _heartbeat_key(service: str) -> bytes:
    return f"pulse/{service}".encode()  # clients of every release look for this key


@asynccontextmanager
async def sending_heartbeats(cluster: Cluster, service: str) -> AsyncIterator[None]:
    heartbeat = Record(topic=Topic.CHECKPOINTS, key=_heartbeat_key(service), value=b"")

    async def keep_sending() -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            with suppress(Unreachable):
                await cluster.send([heartbeat], partition=HEARTBEATS.number)

    task = asyncio.create_task(keep_sending())
    try:
        yield
    finally:
        task.cancel()


class ServiceMonitor:
    """A service is gone if records under `key` wait for it, and for too long it sends no commit and no heartbeat."""

    def __init__(self, cluster: Cluster, key: bytes) -> None:
        self._cluster, self._key = cluster, key
        self._broker_seen = time.monotonic()
        self._seen = dict.fromkeys(INPUTS, self._broker_seen)
        self._commits: dict[str, object] = {}
        self._heartbeats_read: int | None = None
        self._started: set[str] = set()
        self.idle_checks = 0  # checks in a row that found no record of the key waiting for any service

    async def check(self) -> None:
        """Raises Unreachable if the broker or a service is gone."""
        settings = self._cluster.settings
        try:
            await self._poll()
        except BrokerRefusal:  # a login for the public topics alone may not look at the services
            self._broker_seen = time.monotonic()
            return
        except Unreachable:
            self._seen = dict.fromkeys(INPUTS, time.monotonic())
            if time.monotonic() - self._broker_seen > settings.patience:
                raise
            return
        now = self._broker_seen = time.monotonic()
        for service, seen in self._seen.items():
            if now - seen > (settings.patience if service in self._started else settings.first_contact_seconds):
                raise Unreachable(
                    f"the {service} service has not taken its work for {now - seen:.0f} s. "
                    f"Start it with `wardflow serve {service} --broker {settings.broker}`, or run `wardflow up`."
                )

    async def _poll(self) -> None:
        cluster = self._cluster
        cluster.require([HEARTBEATS.topic])
        heartbeats = await self._new_heartbeats()
        idle_checks, self.idle_checks = self.idle_checks, 0
        busy = False
        for service, topics in INPUTS.items():
            partitions = [cluster.partition_of(topic, self._key) for topic in topics]
            ends, commits = await cluster.ends(partitions), await cluster.committed(service, partitions)
            waited_for = any(commits[partition] < end for partition, end in ends.items())
            busy |= waited_for
            beating = _heartbeat_key(service) in heartbeats
            if beating or any(commits.values()) or await cluster.members(service):
                self._started.add(service)
            if beating or not waited_for or commits != self._commits.get(service, commits):
                self._seen[service] = time.monotonic()
            self._commits[service] = commits
        self.idle_checks = 0 if busy else idle_checks + 1

    async def _new_heartbeats(self) -> set[bytes | None]:
        end = (await self._cluster.ends([HEARTBEATS]))[HEARTBEATS]
        start = end if self._heartbeats_read is None else self._heartbeats_read
        async with aclosing(self._cluster.read(HEARTBEATS, start, end)) as chunks:
            keys = {record.key async for chunk in chunks for record in chunk}
        self._heartbeats_read = end
        return keys
