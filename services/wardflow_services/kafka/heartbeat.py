"""Tells a client that waits in silence whether a service is slow or gone."""

import time
from contextlib import aclosing

from wardflow_services.kafka.checkpoint_store import PULSES, pulse_key
from wardflow_services.kafka.cluster import Cluster
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.service_names import INPUTS


class Watch:
    """A service is gone if records under `key` wait for it, and it neither commits nor pulses for too long."""

    def __init__(self, cluster: Cluster, key: bytes) -> None:
        self._cluster, self._key = cluster, key
        self._broker_seen = time.monotonic()
        self._seen = dict.fromkeys(INPUTS, self._broker_seen)
        self._commits: dict[str, object] = {}
        self._pulses_read: int | None = None
        self._started: set[str] = set()
        self.idle_looks = 0  # in a row at which no service had anything left to do for the key

    async def check(self) -> None:
        settings = self._cluster.settings
        try:
            await self._look()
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

    async def _look(self) -> None:
        cluster = self._cluster
        pulses = await self._new_pulses()
        idle_looks, self.idle_looks = self.idle_looks, 0
        busy = False
        for service, topics in INPUTS.items():
            partitions = [cluster.partition_of(topic, self._key) for topic in topics]
            ends, commits = await cluster.ends(partitions), await cluster.committed(service, partitions)
            waited_for = any(commits[partition] < end for partition, end in ends.items())
            busy |= waited_for
            pulsed = pulse_key(service) in pulses
            if pulsed or any(commits.values()) or await cluster.members(service):
                self._started.add(service)
            if pulsed or not waited_for or commits != self._commits.get(service, commits):
                self._seen[service] = time.monotonic()
            self._commits[service] = commits
        self.idle_looks = 0 if busy else idle_looks + 1

    async def _new_pulses(self) -> set[bytes | None]:
        end = (await self._cluster.ends([PULSES]))[PULSES]
        start = end if self._pulses_read is None else self._pulses_read
        async with aclosing(self._cluster.read(PULSES, start, end)) as chunks:
            keys = {record.key async for chunk in chunks for record in chunk}
        self._pulses_read = end
        return keys
