"""A Faust app with one agent: a service's membership of its consumer group, and the records that it is sent."""

import asyncio
from collections.abc import AsyncIterable, Iterable, Mapping
from contextlib import suppress
from typing import Any, cast

import faust
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faust.app import BootStrategy
from faust.tables import TableManager
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from mode.threads import ServiceThread, WorkerThread

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import CHUNK, Cluster, Partition
from wardflow_services.kafka.failures import explained
from wardflow_services.kafka.member_id import MemberId
from wardflow_services.kafka.watchful_client import FETCH_WAIT_MS
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record

STOP_SECONDS = 5
LEAVE_SECONDS = 2
REBALANCE_SECONDS = 15
REJOIN_SECONDS = 1
METADATA_SECONDS = 10  # so that a partition that an admin adds is soon read


class _UnawaitedThread(WorkerThread):
    """Faust would block the event loop, and the exit, until its thread ends. That can be never."""

    def __init__(self, service: ServiceThread) -> None:
        super().__init__(service)
        self.daemon = True

    def stop(self) -> None:
        pass


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    """Sets what Faust has no setting for, on the aiokafka consumer that it builds."""

    Worker = _UnawaitedThread

    def _create_worker_consumer(self, transport: driver.Transport) -> Any:
        consumer = super()._create_worker_consumer(transport)
        consumer._isolation_level, consumer._fetch_max_wait_ms = "read_committed", FETCH_WAIT_MS
        cast(_StatelessApp, self.app).kafka.brokers.watchful(consumer._client).set_topics([])
        return consumer

    async def on_start(self) -> None:
        await super().on_start()
        self.add_future(self._keep_joining())

    async def on_thread_stop(self) -> None:
        """aiokafka's orderly stop waits for a join that is under way, and stays in the group meanwhile."""
        with suppress(TimeoutError, KafkaError):
            await asyncio.wait_for(super().on_thread_stop(), LEAVE_SECONDS)
        if self._consumer:
            await self._consumer._client.close()

    async def _keep_joining(self) -> None:
        """After a refused join aiokafka waits until somebody takes the error, which Faust never does."""
        while not self.should_stop:
            await self.sleep(REJOIN_SECONDS)
            coordinator = self._ensure_consumer()._coordinator
            try:
                coordinator.check_errors()
            except KafkaError as error:
                if coordinator._coordination_task.done():
                    raise
                cast(_StatelessApp, self.app).group_error = error
                coordinator.request_rejoin()  # an error ends its heartbeats, and only a join starts them again

    async def _commit(self, offsets: Mapping[TP, int]) -> bool:
        """Faust's would end the thread at the first error. Whatever is wrong also shows in a read or a heartbeat."""
        try:
            await self._ensure_consumer().commit({TopicPartition(*tp): offset for tp, offset in offsets.items()})
        except KafkaError:
            return False
        return True

    async def crash(self, exc: BaseException) -> None:
        """The app would not hear of it, and wait for this thread for ever."""
        cast(_StatelessApp, self.app).thread_error = exc
        await super().crash(exc)


class _GroupConsumer(driver.Consumer):
    def _new_consumer_thread(self) -> driver.AIOKafkaConsumerThread:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)


class _GroupTransport(driver.Transport):
    Consumer = _GroupConsumer


class _ConsumerOnly(BootStrategy):
    enable_kafka_producer = False  # Faust's producer is idempotent only inside transactions
    enable_web = False


class _NoTables(TableManager):
    async def sleep(self, n: object) -> None:
        """Faust would wait a second at each start for tables to be declared."""


class _StatelessApp(faust.App):
    BootStrategy = _ConsumerOnly
    kafka: Cluster
    group_error: BaseException | None = None  # the last since it joined
    thread_error: BaseException | None = None

    def _new_transport(self) -> driver.Transport:
        return _GroupTransport(self.conf.broker_consumer, self)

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
            broker_session_timeout=settings.session_seconds,
            broker_heartbeat_interval=1,
            broker_rebalance_timeout=REBALANCE_SECONDS,
            broker_request_timeout=max(30, settings.session_seconds),
            consumer_metadata_max_age_ms=METADATA_SECONDS * 1000,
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
        app.kafka = cluster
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
        self._app.group_error = None

    @property
    def failure(self) -> Unreachable | None:
        """Why it is not in the group. It keeps trying."""
        return self._explained(error) if (error := self._app.group_error) else None

    def _explained(self, error: BaseException | None) -> Unreachable:
        settings = self._cluster.settings
        if isinstance(error, KafkaError | OSError):
            group = settings.prefixed(self._member_id.service)
            return explained(error, settings, f"let {self._member_id.service} read in its group", group)
        return Unreachable(f"dropped out of the consumer group: {error!r}")

    @property
    def _has_given_up(self) -> bool:
        return bool(self._app.crashed or self._app.thread_error)

    async def run(self) -> None:
        """Stay in the group. Raises Unreachable when Faust has given up."""
        starting = asyncio.create_task(self._app.start())
        try:
            while not self._has_given_up:
                if starting.done() and (error := starting.exception()):
                    raise self._explained(error)
                await asyncio.sleep(0.5)
            raise self._explained(self._app.thread_error or self._app.crash_reason)
        finally:
            starting.cancel()

    async def commit(self, positions: dict[Partition, int]) -> bool:
        offsets = {TP(*self._cluster.native(partition)): offset for partition, offset in positions.items()}
        if self._has_given_up:  # its thread is gone
            return False
        return bool(await cast(Any, self._app.consumer)._commit(offsets))

    async def leave(self) -> None:
        self.assigned = None
        await asyncio.wait([asyncio.create_task(self._app.stop())], timeout=STOP_SECONDS)
        with suppress(Unreachable):
            # A member with an instance id stays in its group when it stops, unless it is removed.
            service = self._member_id.service
            for member, client in (await self._cluster.members(service, LEAVE_SECONDS)).items():
                if client == self._member_id.client_id:
                    await self._cluster.remove_member(service, member, LEAVE_SECONDS)
