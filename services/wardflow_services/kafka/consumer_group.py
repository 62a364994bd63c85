"""A Faust app with one agent: a service's membership of its consumer group, and the records that it is sent."""

import asyncio
from collections.abc import AsyncIterable, Iterable
from contextlib import suppress
from typing import Any, cast

import faust
from faust.app import BootStrategy
from faust.tables import TableManager
from faust.types import TP

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import CHUNK, Cluster, Partition
from wardflow_services.kafka.member_id import SESSION_SECONDS, MemberId
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record

STOP_SECONDS = 5


class _ConsumerOnly(BootStrategy):
    enable_kafka_producer = False  # Faust's producer is idempotent only inside transactions
    enable_web = False


class _NoTables(TableManager):
    async def sleep(self, n: object) -> None:
        """Faust would wait a second at each start for tables to be declared."""


class _StatelessApp(faust.App):
    BootStrategy = _ConsumerOnly

    def _create_directories(self) -> None:
        """All state is in Kafka, and the file system may be read-only."""


class GroupMember:
    """Faust's own acknowledgements are off: in a rebalance it acknowledges records that no agent has seen."""

    def __init__(self, cluster: Cluster, member_id: MemberId, topics: Iterable[Topic]) -> None:
        self.assigned: frozenset[Partition] | None = None  # None until it has joined, and during a rebalance
        self.generation = 0
        self.inbox: asyncio.Queue[Record] = asyncio.Queue(CHUNK)
        self._cluster, self._member_id = cluster, member_id
        settings = cluster.settings
        credentials = None
        if settings.uses_sasl:
            credentials = faust.SASLCredentials(
                username=settings.sasl_username,
                password=settings.sasl_password,
                mechanism=settings.sasl_mechanism,
                ssl_context=settings.tls_context(),
            )
        self._app = app = _StatelessApp(
            settings.prefixed(member_id.service),
            loop=asyncio.get_running_loop(),
            broker=[f"kafka://{address}" for address in settings.addresses],
            broker_credentials=credentials,
            ssl_context=settings.tls_context(),
            broker_client_id=member_id.client_id,
            consumer_group_instance_id=member_id.instance_id,
            consumer_auto_offset_reset="earliest",
            broker_session_timeout=SESSION_SECONDS,
            broker_heartbeat_interval=1,
            broker_rebalance_timeout=15,
            broker_request_timeout=30,
            stream_buffer_maxsize=CHUNK,
            stream_wait_empty=False,
            table_standby_replicas=0,
            topic_allow_declare=False,
            topic_disable_leader=True,
            TableManager=_NoTables,
            store="memory://",
            key_serializer="raw",
            value_serializer="raw",
        )
        source = app.topic(*map(settings.prefixed, topics), acks=False)
        app.agent(source, name=member_id.service)(self._agent)
        app.on_partitions_revoked.connect(cast(Any, self._on_revoked))
        app.on_partitions_assigned.connect(cast(Any, self._on_assigned))

    async def _agent(self, stream: faust.StreamT[Any]) -> None:
        async for event in cast(AsyncIterable[faust.EventT[Any]], stream.events()):
            message = event.message
            record = Record(
                topic=self._topic(message.topic),
                key=message.key,
                value=message.value,
                headers=tuple(cast(Any, message.headers) or ()),
                partition=message.partition,
                offset=message.offset,
                timestamp=round((message.timestamp or 0) * 1000),
            )
            await self.inbox.put(record)

    def _topic(self, name: str) -> Topic:
        return Topic(self._cluster.settings.unprefixed(name))

    async def _on_revoked(self, _app: object, _revoked: set[TP], **_: object) -> None:
        self.assigned = None

    async def _on_assigned(self, _app: object, assigned: set[TP], **_: object) -> None:
        self.assigned = frozenset(Partition(self._topic(tp.topic), tp.partition) for tp in assigned)
        self.generation += 1

    async def run(self) -> None:
        """Stay in the group. Raises Unreachable when Faust has given up."""
        starting = asyncio.create_task(self._app.start())
        try:
            while not self._app.crashed:
                if starting.done() and (error := starting.exception()):
                    raise Unreachable(f"cannot join the consumer group: {error!r}")
                await asyncio.sleep(0.5)
            raise Unreachable(f"dropped out of the consumer group: {self._app.crash_reason!r}")
        finally:
            starting.cancel()

    async def commit(self, positions: dict[Partition, int]) -> bool:
        offsets = {TP(*self._cluster.native(partition)): offset for partition, offset in positions.items()}
        return bool(await cast(Any, self._app.consumer)._commit(offsets))

    async def leave(self) -> None:
        self.assigned = None
        await asyncio.wait([asyncio.create_task(self._app.stop())], timeout=STOP_SECONDS)
        with suppress(Unreachable):
            # A member with an instance id stays in its group when it stops, unless it is removed.
            service = self._member_id.service
            for member, client in (await self._cluster.members(service)).items():
                if client == self._member_id.client_id:
                    await self._cluster.remove_member(service, member)
