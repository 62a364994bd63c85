"""Hosts the gateway. It has no group and commits nothing: at each start it reads its site's messages again."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, aclosing, suppress
from typing import NamedTuple

import structlog

from wardflow_schemas.codec import decode
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.errors import Unreadable
from wardflow_schemas.inbound import FloorReport
from wardflow_schemas.site import Site
from wardflow_schemas.status import Status
from wardflow_schemas.topics import Topic
from wardflow_services.gateway import metrics as gateway_metrics
from wardflow_services.gateway.errors import FleetManagerAway
from wardflow_services.gateway.fleet_manager import FleetManager
from wardflow_services.gateway.gateway import Gateway
from wardflow_services.gateway.ledger import Ledger
from wardflow_services.kafka.cluster import Cluster
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record, record_of
from wardflow_services.messaging.service_names import GATEWAY, GATEWAY_INPUTS
from wardflow_services.observability import metrics
from wardflow_services.observability.health import PROBE_PATIENCE, PROBE_SECONDS, Health

SHORTEST_PAUSE = 0.03  # between looks, so that a busy floor does not keep the fleet manager busy too
LONGEST_PAUSE = 0.25
SEND_SECONDS = 10

log = structlog.get_logger()


class GatewayPlan(NamedTuple):
    site: Site
    connect: Callable[[], AbstractAsyncContextManager[FleetManager]]

    def host(self, cluster: Cluster) -> "GatewayHost":
        return GatewayHost(cluster, self)


class GatewayHost:
    def __init__(self, cluster: Cluster, plan: GatewayPlan) -> None:
        self.health = Health(GATEWAY)
        self._cluster, self._plan, self._key = cluster, plan, plan.site.id.encode()
        self._ledger, self._news = Ledger(), asyncio.Event()
        self._positions = {cluster.partition_of(topic, self._key): 0 for topic in GATEWAY_INPUTS}
        self._is_reading = True
        self._connected = gateway_metrics.CONNECTED.labels(plan.site.id)

    async def run(self) -> None:
        structlog.contextvars.bind_contextvars(service=GATEWAY, site=self._plan.site.id)
        self.health.waiting_for = "reading what is left to do"
        while not await self._caught_up():
            await asyncio.sleep(PROBE_SECONDS)
        async with self._plan.connect() as fleet, asyncio.TaskGroup() as tasks:
            tasks.create_task(self._keep_reading())
            tasks.create_task(self._keep_probing())
            tasks.create_task(self._keep_looking(fleet))

    async def _caught_up(self) -> bool:
        try:
            ends = await self._cluster.ends(self._positions)
            for partition, start in self._positions.items():
                async with aclosing(self._cluster.read(partition, start, ends[partition])) as chunks:
                    async for chunk in chunks:
                        self._see(chunk)
                self._positions[partition] = ends[partition]
        except Unreachable as error:
            self.health.note_failure(error, "cannot read")
            return False
        return True

    async def _keep_reading(self) -> None:
        while True:
            try:
                async with aclosing(self._cluster.follow(self._positions)) as chunks:
                    async for chunk in chunks:
                        self._is_reading = True
                        self._see(chunk)
            except Unreachable as error:
                self.health.note_failure(error, "cannot read")
                self._is_reading = False
                await asyncio.sleep(PROBE_SECONDS)

    def _see(self, records: list[Record]) -> None:
        for record in (record for record in records if record.key == self._key):
            try:
                if record.topic == Topic.DISPATCHES:
                    self._ledger.see_dispatch(decode(record.value, Dispatch))
                else:
                    self._ledger.see_status(decode(record.value, Status))
            except Unreadable as error:
                log.warning("a message is skipped", origin=record.source, reason=str(error))
            self._news.set()

    async def _keep_probing(self) -> None:
        while True:
            try:
                ends = await self._cluster.ends(self._positions, PROBE_PATIENCE)
            except Unreachable as error:
                self.health.note_broker(error)
            else:
                self.health.note_broker(None)
                for partition, end in ends.items():
                    metrics.CONSUMER_LAG.labels(GATEWAY, partition.topic).set(max(0, end - self._positions[partition]))
            await asyncio.sleep(PROBE_SECONDS)

    async def _keep_looking(self, fleet: FleetManager) -> None:
        gateway = Gateway(self._plan.site, self._ledger, fleet)
        self.health.waiting_for = "its first look at the fleet manager"
        while True:
            self._news.clear()
            # Set up before the look, so that a change during it is not missed.
            wakers = [asyncio.create_task(waker) for waker in (self._news.wait(), _change(fleet))]
            try:
                await self._look(gateway)
                await asyncio.sleep(SHORTEST_PAUSE)
                await asyncio.wait(wakers, timeout=LONGEST_PAUSE, return_when=asyncio.FIRST_COMPLETED)
            except Unreachable as error:
                if isinstance(error, FleetManagerAway):  # the health's other causes all blame Kafka
                    self._connected.set(0)
                    self.health.note_fleet_manager(str(error))
                else:
                    self.health.note_failure(error, "cannot report")
                gateway.lose_touch()
                await asyncio.sleep(PROBE_SECONDS)
            finally:
                wakers[0].cancel()  # the other ends by itself, and so keeps its connection

    async def _look(self, gateway: Gateway) -> None:
        with metrics.STAGE_SECONDS.labels(GATEWAY).time():
            reports = await gateway.look(time.time())
        self._connected.set(1)
        await self._send(reports)
        if self.health.waiting_for:
            self.health.waiting_for = None
            log.info("ready")
        if self._is_reading:
            self.health.note_success()
        self.health.note_fleet_manager("; ".join(gateway.mismatches[:20]) or None)

    async def _send(self, reports: list[FloorReport]) -> None:
        if reports:
            records = [record_of(Topic.REQUESTS, self._plan.site.id, report) for report in reports]
            await self._cluster.send_within(SEND_SECONDS, records)


async def _change(fleet: FleetManager) -> None:
    with suppress(FleetManagerAway):  # the look names the cause
        await fleet.await_change(LONGEST_PAUSE)
