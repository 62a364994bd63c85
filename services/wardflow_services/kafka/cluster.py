"""All use of the broker outside a consumer group: topics, offsets, writes, and reads by position."""

import asyncio
import time
from collections.abc import AsyncGenerator, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from aiokafka import AIOKafkaConsumer, TopicPartition, errors
from aiokafka.partitioner import DefaultPartitioner
from aiokafka.protocol.admin import DescribeGroupsRequest
from aiokafka.protocol.group import LeaveGroupRequest

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.brokers import ANSWER_SECONDS, BEGINNING, END, Brokers, raise_for
from wardflow_services.kafka.failures import explained
from wardflow_services.kafka.writer import Writer
from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.settings import ServiceSettings

READ_SECONDS = 30
RETRY_SECONDS = 0.5
CHUNK = 1_000

T = TypeVar("T")


class Partition(NamedTuple):
    topic: Topic
    number: int


class Cluster:
    """Every method raises Unreachable if the broker fails it. No read sees an open or aborted transaction."""

    def __init__(self, settings: ServiceSettings) -> None:
        self.settings = settings
        self.brokers = Brokers(settings)
        self.writer = Writer(self.brokers)
        self.id: str | None = None  # Kafka's cluster id; this and the next three are set by `survey`
        self.size = 0  # of its brokers
        self.missing: set[Topic] = set()
        self.unusable: dict[Topic, Unreachable] = {}  # the missing topics, and those that this login may not see
        self._counts: dict[Topic, int] = {}

    async def survey(self) -> None:
        """Find out which topics there are."""
        found = await self.brokers.describe(map(self.settings.prefixed, Topic))
        self.id, self.size = getattr(found, "cluster_id", None), len(found.brokers)
        self.missing, self.unusable, self._counts = set(), {}, {}
        for code, name, _, partitions in found.topics:
            topic = Topic(self.settings.unprefixed(name))
            if partitions and not code:
                self._counts[topic] = len(partitions)
                continue
            error = errors.for_code(code or errors.UnknownTopicOrPartitionError.errno)(name)
            self.unusable[topic] = explained(error, self.settings, "let Wardflow use a topic")
            if error.retriable:
                self.missing.add(topic)

    async def close(self) -> None:
        await self.writer.close()
        await self.brokers.close()

    def require(self, topics: Iterable[Topic]) -> None:
        for topic in topics:
            if error := self.unusable.get(topic):
                raise type(error)(*error.args)

    def partitions(self, *topics: Topic) -> list[Partition]:
        self.require(topics)
        return [Partition(topic, number) for topic in topics for number in range(self._counts[topic])]

    def partition_of(self, topic: Topic, key: bytes) -> Partition:
        numbers = [partition.number for partition in self.partitions(topic)]
        return Partition(topic, DefaultPartitioner()(key, numbers, numbers))

    def native(self, partition: Partition) -> TopicPartition:
        return TopicPartition(self.settings.prefixed(partition.topic), partition.number)

    def _own(self, by_native: dict[TopicPartition, T]) -> dict[Partition, T]:
        return {
            Partition(Topic(self.settings.unprefixed(name)), number): value
            for (name, number), value in by_native.items()
        }

    async def send(self, records: Sequence[Record], *, partition: int | None = None) -> list[int]:
        """Write in order, and return the offsets once all are acknowledged. This waits out the broker's absence."""
        self.require(record.topic for record in records)
        return await self.writer.send(records, partition)

    async def send_within(self, seconds: float, records: Sequence[Record]) -> None:
        """Try until the time is up. Records may be written twice."""
        deadline = time.monotonic() + seconds
        try:
            async with asyncio.timeout(seconds):
                while True:
                    try:
                        await self.send(records)
                        return
                    except Unreachable as error:
                        if isinstance(error, BrokerRefusal) or time.monotonic() + 2 * RETRY_SECONDS > deadline:
                            raise
                    await asyncio.sleep(RETRY_SECONDS)
        except TimeoutError:
            raise self.writer.holdup(record.topic for record in records) from None

    async def beginnings(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        natives = list(map(self.native, partitions))
        return self._own(await self.brokers.offsets(natives, BEGINNING, open_transactions=True, within=ANSWER_SECONDS))

    async def ends(
        self, partitions: Iterable[Partition], within: float = ANSWER_SECONDS, *, open_transactions: bool = False
    ) -> dict[Partition, int]:
        """How far each can be read. With `open_transactions`, how far it is written."""
        natives = list(map(self.native, partitions))
        return self._own(await self.brokers.offsets(natives, END, open_transactions=open_transactions, within=within))

    async def confirmed_ends(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        """Slower than `ends`, and never out of date. Ask this before believing that records are lost."""
        return self._own(await self.brokers.confirmed_ends(list(map(self.native, partitions))))

    async def committed(
        self, service: str, partitions: Iterable[Partition], within: float = ANSWER_SECONDS
    ) -> dict[Partition, int]:
        """Where the service's group will go on; 0 where it has no offset."""
        found = await self.brokers.committed(
            self.settings.prefixed(service), list(map(self.native, partitions)), within
        )
        return {partition: max(0, offset) for partition, offset in self._own(found).items()}

    async def members(self, service: str, within: float = ANSWER_SECONDS) -> dict[str, str]:
        """The client id of each member of the service's group, by member id."""
        group = self.settings.prefixed(service)

        def read(response: Any) -> dict[str, str]:
            [(code, *_, members)] = response.groups
            raise_for(code, group)
            return {member: client for member, client, *_ in members}

        return await self.brokers.ask_coordinator(group, DescribeGroupsRequest([group]), read, within)

    async def strangers(self, service: str) -> list[str]:
        """The client ids of other programs in the service's group. They take partitions, and serve nobody."""
        return sorted({client for client in (await self.members(service)).values() if not client.startswith(service)})

    async def remove_member(self, service: str, member: str, within: float = ANSWER_SECONDS) -> None:
        """Take a member out of its group now. A static member does not leave by itself."""
        group = self.settings.prefixed(service)
        await self.brokers.ask_coordinator(group, LeaveGroupRequest(group, member), lambda _: None, within)

    async def require_readable(self, topics: Iterable[Topic]) -> None:
        """Raises BrokerRefusal if this login may not read one of them."""
        for partition, end in (await self.ends(Partition(topic, 0) for topic in topics)).items():
            await self.brokers.fetch(self.native(partition), end, ANSWER_SECONDS)

    async def read(self, partition: Partition, start: int, end: int) -> AsyncGenerator[list[Record], None]:
        """What is still kept of the offsets from `start` up to `end`, a chunk at a time."""
        deadline = time.monotonic() + READ_SECONDS
        while start < end:
            found, reached = await self.brokers.fetch(self.native(partition), start, READ_SECONDS)
            records = [as_record(partition.topic, raw) for raw in found if raw.offset < end]
            for first in range(0, len(records), CHUNK):
                yield records[first : first + CHUNK]
            if reached > start:
                start, deadline = reached, time.monotonic() + READ_SECONDS
            elif time.monotonic() < deadline:
                await asyncio.sleep(0.1)
            else:
                name = self.settings.prefixed(partition.topic)
                raise Unreachable(f"the broker at {self.settings.broker} does not hand out offset {start} of {name}")

    async def follow(self, positions: dict[Partition, int]) -> AsyncGenerator[list[Record], None]:
        """Records from these offsets on, for ever, with an empty list at each pause. `positions` is kept current."""
        partitions = {self.native(partition): partition for partition in positions}
        await self.require_readable({partition.topic for partition in positions})
        reader = AIOKafkaConsumer(
            **self.settings.client_arguments(),
            auto_offset_reset="earliest",
            isolation_level="read_committed",
            fetch_max_wait_ms=250,
        )
        self.brokers.watchful(reader._client)
        try:
            await reader.start()
            reader.assign(list(partitions))
            for partition, offset in positions.items():
                reader.seek(self.native(partition), offset)
            while True:
                found = await reader.getmany(timeout_ms=250, max_records=CHUNK)
                for native, partition in partitions.items():
                    with suppress(TimeoutError):  # no position is known while the offset is being reset
                        async with asyncio.timeout(0):
                            positions[partition] = await reader.position(native)
                yield [as_record(partitions[native].topic, raw) for native, batch in found.items() for raw in batch]
        except (errors.KafkaError, OSError) as error:
            raise explained(error, self.settings, "let Wardflow read") from None
        finally:
            with suppress(TimeoutError):
                await asyncio.wait_for(asyncio.gather(reader.stop(), return_exceptions=True), 2)
            await reader._client.close()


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
