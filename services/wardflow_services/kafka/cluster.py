"""All use of the broker outside a consumer group: topics, offsets, writes, and reads by position."""

import asyncio
import time
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Iterable, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code
from aiokafka.partitioner import DefaultPartitioner
from aiokafka.protocol.group import LeaveGroupRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.topic_config import MAX_RECORD_BYTES, MB, topic_config
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.settings import ServiceSettings

ANSWER_SECONDS = 5
READ_SECONDS = 30
RETRY_SECONDS = 0.5
CHUNK = 1_000


class Partition(NamedTuple):
    topic: Topic
    number: int


class Cluster:
    """Every method raises Unreachable if the broker fails it."""

    def __init__(self, settings: ServiceSettings) -> None:
        self.settings = settings
        self.id: str | None = None  # Kafka's cluster id, known once it is open
        self._arguments = settings.client_arguments()
        self._admin = AIOKafkaAdminClient(**self._arguments)
        self._offsets = AIOKafkaConsumer(**self._arguments)
        self._producer: AIOKafkaProducer | None = None
        self._starting_producer = asyncio.Lock()
        self._retiring: set[asyncio.Task[None]] = set()
        self._counts: dict[Topic, int] = {}
        self._sending_since: list[float] = []

    @asynccontextmanager
    async def _answering(self, seconds: float | None = ANSWER_SECONDS) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(seconds):
                yield
        except (KafkaError, OSError) as error:
            cause = str(error) or "it does not answer"
            raise Unreachable(f"cannot reach the broker at {self.settings.broker}: {cause}") from None

    async def open(self) -> None:
        """Connect, and create the topics that are missing."""
        async with self._answering():
            await self._admin.start()
            await self._offsets.start()
            description = await self._admin.describe_cluster()
        self.id = description.get("cluster_id")
        async with self._answering(READ_SECONDS):
            await self._create_topics(len(description["brokers"]))

    async def close(self) -> None:
        clients = [self._offsets, *filter(None, [self._producer])]
        await finish(self._admin.close(), *(client.stop() for client in clients), *self._retiring)

    async def _create_topics(self, brokers: int) -> None:
        settings = self.settings
        names = {settings.prefixed(topic): topic for topic in Topic}
        if missing := names.keys() - set(await self._admin.list_topics()):
            replicas = settings.replicas or min(3, brokers)
            response = await self._admin.create_topics(
                [
                    NewTopic(
                        name, settings.partitions, replicas, None, topic_config(names[name], settings.retention_mb)
                    )
                    for name in sorted(missing)
                ]
            )
            for name, code, *detail in response.topic_errors:
                if code not in (0, TopicAlreadyExistsError.errno):
                    cause = detail[0] if detail and detail[0] else for_code(code).__name__
                    raise Unreachable(f"the broker at {settings.broker} does not create the topic {name}: {cause}")
        while not all(counts := await self._partition_counts(list(names))):
            await asyncio.sleep(0.1)  # a new topic takes a moment to reach every broker
        self._counts = dict(zip(names.values(), counts, strict=True))

    async def _partition_counts(self, names: list[str]) -> list[int]:
        found = {topic["topic"]: len(topic["partitions"]) for topic in await self._admin.describe_topics(names)}
        return [found.get(name, 0) for name in names]

    def partitions(self, *topics: Topic) -> list[Partition]:
        return [Partition(topic, number) for topic in topics for number in range(self._counts[topic])]

    def partition_of(self, topic: Topic, key: bytes) -> Partition:
        numbers = list(range(self._counts[topic]))
        return Partition(topic, DefaultPartitioner()(key, numbers, numbers))

    def native(self, partition: Partition) -> TopicPartition:
        return TopicPartition(self.settings.prefixed(partition.topic), partition.number)

    async def send(self, records: Sequence[Record], *, partition: int | None = None) -> list[int]:
        """Write in order, and return the offsets once all are acknowledged. This waits out the broker's absence."""
        if not records:
            return []
        producer = await self._started_producer()
        receipts = []
        self._sending_since.append(began := time.monotonic())
        try:
            async with self._answering(None):
                for record in records:
                    topic, headers = self.settings.prefixed(record.topic), list(record.headers)
                    key = record.key if record.key is not None or record.value is not None else b""
                    receipts.append(await producer.send(topic, record.value, key, partition, headers=headers))
                return [receipt.offset for receipt in await asyncio.shield(asyncio.gather(*receipts))]
        except Unreachable:
            self._retire(producer)
            raise
        finally:
            self._sending_since.remove(began)

    def require_acknowledgements(self) -> None:
        """A broker that is short of replicas answers questions, yet takes no write."""
        if self._sending_since and time.monotonic() - self._sending_since[0] > 2 * ANSWER_SECONDS:
            raise Unreachable(f"the broker at {self.settings.broker} does not acknowledge writes")

    def _retire(self, producer: AIOKafkaProducer) -> None:
        """After a failure its sequence numbers cannot be trusted."""
        self._retiring.add(task := asyncio.create_task(finish(producer.stop())))
        task.add_done_callback(self._retiring.discard)
        if self._producer is producer:
            self._producer = None

    async def send_within(self, seconds: float, records: Sequence[Record]) -> None:
        """Try until the time is up. Records may be written twice."""
        deadline = time.monotonic() + seconds
        async with self._answering(seconds):
            while True:
                try:
                    await self.send(records)
                    return
                except Unreachable:
                    if time.monotonic() + 2 * RETRY_SECONDS > deadline:
                        raise
                await asyncio.sleep(RETRY_SECONDS)

    async def _started_producer(self) -> AIOKafkaProducer:
        async with self._starting_producer:
            if self._producer is None:
                producer = AIOKafkaProducer(
                    **self._arguments, enable_idempotence=True, max_request_size=MAX_RECORD_BYTES + MB
                )
                try:
                    async with self._answering(READ_SECONDS):
                        await producer.start()
                except BaseException:
                    await finish(producer.stop())
                    raise
                self._producer = producer
            return self._producer

    async def beginnings(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        return await self._ask_offsets(self._offsets.beginning_offsets, partitions)

    async def ends(self, partitions: Iterable[Partition], within: float = ANSWER_SECONDS) -> dict[Partition, int]:
        async with self._answering(within):
            return await self._ask_offsets(self._offsets.end_offsets, partitions)

    async def _ask_offsets(self, ask: Any, partitions: Iterable[Partition]) -> dict[Partition, int]:
        natives = {self.native(partition): partition for partition in partitions}
        async with self._answering():
            return {natives[native]: offset for native, offset in (await ask(list(natives))).items()}

    async def committed(self, service: str, partitions: Iterable[Partition]) -> dict[Partition, int]:
        """Where the service's group will go on; 0 where it has never committed."""
        natives = {self.native(partition): partition for partition in partitions}
        async with self._answering():
            found = await self._admin.list_consumer_group_offsets(self.settings.prefixed(service), None, list(natives))
        return {
            partition: max(0, found[native].offset) if native in found else 0 for native, partition in natives.items()
        }

    async def members(self, service: str) -> dict[str, str]:
        """The client id of each member of the service's group, by member id."""
        async with self._answering():
            [response] = await self._admin.describe_consumer_groups([self.settings.prefixed(service)])
        return {member[0]: member[1] for group in response.groups for member in group[5]}

    async def remove_member(self, service: str, member: str) -> None:
        """Take a member out of its group now. A static member does not leave by itself."""
        group = self.settings.prefixed(service)
        async with self._answering():
            coordinator = await self._admin.find_coordinator(group)
            await self._admin._send_request(LeaveGroupRequest(group, member), coordinator)

    @asynccontextmanager
    async def _reader(self, positions: dict[Partition, int], wait_ms: int) -> AsyncIterator[AIOKafkaConsumer]:
        reader = AIOKafkaConsumer(**self._arguments, auto_offset_reset="earliest", fetch_max_wait_ms=wait_ms)
        try:
            async with self._answering():
                await reader.start()
            reader.assign([self.native(partition) for partition in positions])
            for partition, offset in positions.items():
                reader.seek(self.native(partition), offset)
            yield reader
        finally:
            await finish(reader.stop())

    async def read(self, partition: Partition, start: int, end: int) -> AsyncGenerator[list[Record], None]:
        """What is still kept of the offsets from `start` up to `end`, a chunk at a time."""
        if start >= end:
            return
        native = self.native(partition)
        async with self._reader({partition: start}, wait_ms=20) as reader:
            while start < end:
                async with self._answering(READ_SECONDS):
                    found: dict[TopicPartition, list[Any]] = {}
                    while not found and await reader.position(native) < end:
                        found = await reader.getmany(timeout_ms=200, max_records=CHUNK)
                    start = await reader.position(native)
                if chunk := [as_record(partition.topic, raw) for raw in found.get(native, ()) if raw.offset < end]:
                    yield chunk

    async def follow(self, positions: dict[Partition, int]) -> AsyncGenerator[list[Record], None]:
        """Records from these offsets on, for ever, with an empty list at each pause. `positions` is kept current."""
        partitions = {self.native(partition): partition for partition in positions}
        async with self._reader(positions, wait_ms=250) as reader:
            while True:
                async with self._answering(None):
                    found = await reader.getmany(timeout_ms=250, max_records=CHUNK)
                for native, partition in partitions.items():
                    with suppress(TimeoutError):  # no position is known while the offset is being reset
                        async with asyncio.timeout(0):
                            positions[partition] = await reader.position(native)
                yield [as_record(partitions[native].topic, raw) for native, batch in found.items() for raw in batch]


def as_record(topic: Topic, raw: Any) -> Record:
    return Record(
        topic=topic,
        key=raw.key,
        value=raw.value,
        headers=tuple(raw.headers or ()),
        partition=raw.partition,
        offset=raw.offset,
        timestamp=raw.timestamp or 0,
    )


async def finish(*closings: Awaitable[object]) -> None:
    """Close clients, but do not wait long for a broker that is away."""
    with suppress(TimeoutError):
        await asyncio.wait_for(asyncio.gather(*closings, return_exceptions=True), 2)
