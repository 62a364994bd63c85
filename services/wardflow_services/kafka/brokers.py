"""Questions to the brokers, in Kafka's own terms. Each is asked again until the broker in charge answers it."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from aiokafka import AIOKafkaClient, TopicPartition, errors
from aiokafka.client import CoordinationType
from aiokafka.consumer import fetcher
from aiokafka.protocol.commit import OffsetFetchRequest
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.offset import OffsetRequest, OffsetResetStrategy
from aiokafka.record.memory_records import MemoryRecords

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.failures import explained, is_refusal, may_pass
from wardflow_services.kafka.watchful_client import Address, WatchfulClient
from wardflow_services.settings import ServiceSettings

ANSWER_SECONDS = 15  # Kafka takes 9 s to give a silent broker's partitions to the others
FIRST_CONTACT_SECONDS = 5
PEER_SECONDS = 2
PAUSE_SECONDS = 0.1
FETCH_BYTES = 1_000_000  # a broker always sends one batch, however large
BEGINNING, END = OffsetResetStrategy.EARLIEST, OffsetResetStrategy.LATEST
NO_REPLICA = -1  # the replica id of whoever is not a broker

T = TypeVar("T")


class Brokers:
    """Every method raises Unreachable, which is a BrokerRefusal if the answer was no."""

    def __init__(self, settings: ServiceSettings) -> None:
        self.settings = settings
        self._known: set[Address] = set()
        self._client = self.watchful(AIOKafkaClient(**settings.client_arguments()))
        self._coordinators: dict[str, int] = {}

    def watchful(self, client: Any) -> WatchfulClient:
        return WatchfulClient.made_of(client, self.settings, map(self.settings.prefixed, Topic), self._known)

    async def open(self) -> None:
        try:
            async with asyncio.timeout(FIRST_CONTACT_SECONDS):
                await self._client.bootstrap()
        except (errors.KafkaError, OSError) as error:
            raise explained(error, self.settings, "let Wardflow in") from None

    async def close(self) -> None:
        await self._client.close()

    async def _insist(
        self, attempt: Callable[[], Awaitable[T]], action: str, subject: str = "", within: float = ANSWER_SECONDS
    ) -> T:
        last: BaseException | None = None
        try:
            async with asyncio.timeout(within):
                while True:
                    try:
                        return await attempt()
                    except errors.KafkaError as error:
                        last = error
                        if isinstance(error, errors.NodeNotReadyError):
                            last = self._client.connect_error or error
                        if not may_pass(error):
                            break
                    self._client.force_metadata_update()
                    await asyncio.sleep(PAUSE_SECONDS)
        except TimeoutError:
            if not (last and is_refusal(last)) and (silent := self._client.silent_brokers()):
                last = TimeoutError(f"no answer from {', '.join(silent)}")
        raise explained(last or TimeoutError(), self.settings, action, subject)

    async def ask_any(self, request: Any, action: str, within: float = ANSWER_SECONDS) -> Any:
        async def attempt() -> Any:
            await self._client.force_metadata_update()  # which finds a broker that answers
            return await self._client.send(self._client.get_random_node(), request)

        return await self._insist(attempt, action, within=within)

    async def ask_controller(self, request: Any, action: str, within: float) -> Any:
        async def attempt() -> Any:
            controller = self._client.cluster.controller
            return await self._client.send(controller.nodeId if controller else self._client.get_random_node(), request)

        return await self._insist(attempt, action, within=within)

    async def describe(self, topics: Iterable[str]) -> Any:
        """Kafka's metadata response."""
        return await self.ask_any(MetadataRequest(list(topics), allow_auto_topic_creation=False), "list the topics")

    async def ask_coordinator(
        self, group: str, request: Any, read: Callable[[Any], T], within: float = ANSWER_SECONDS
    ) -> T:
        """`read` takes the response, and raises the error that it holds."""

        async def attempt() -> T:
            node = self._coordinators.pop(group, None)
            if node is None:
                node = await self._client.coordinator_lookup(CoordinationType.GROUP, group)
            answer = read(await self._client.send(node, request))
            self._coordinators[group] = node
            return answer

        return await self._insist(attempt, f"let Wardflow use the group {group}", group, within)

    async def committed(self, group: str, partitions: list[TopicPartition], within: float) -> dict[TopicPartition, int]:
        """-1 where the group has no offset."""

        def read(response: Any) -> dict[TopicPartition, int]:
            found = {}
            for topic, answers in response.topics:
                for number, offset, _, code in answers:
                    raise_for(code, group if code == errors.GroupAuthorizationFailedError.errno else topic)
                    found[TopicPartition(topic, number)] = offset
            if found.keys() < set(partitions):
                raise errors.GroupLoadInProgressError(f"it does not tell the offsets of the group {group}")
            return found

        request = OffsetFetchRequest(group, _by_topic(partitions, lambda number: number))
        return await self.ask_coordinator(group, request, read, within)

    def _leader(self, partition: TopicPartition) -> int:
        known = self._client.cluster
        leader: int | None = known.leader_for_partition(partition)
        if partition.topic in known.unauthorized_topics:
            self._client.force_metadata_update()  # so that the next caller sees an ACL that was granted meanwhile
            raise errors.TopicAuthorizationFailedError(partition.topic)
        if leader is None:
            raise errors.UnknownTopicOrPartitionError(partition.topic)
        if leader < 0:
            raise errors.LeaderNotAvailableError(f"partition {partition.partition} of {partition.topic}")
        return leader

    async def offsets(
        self, partitions: list[TopicPartition], which: int, *, open_transactions: bool, within: float
    ) -> dict[TopicPartition, int]:
        """`which` is BEGINNING or END. Without `open_transactions`, an end is where the oldest open one begins."""
        attempt = partial(self._offsets, partitions, which, open_transactions)
        return await self._insist(attempt, "tell its offsets", within=within)

    async def _offsets(
        self, partitions: list[TopicPartition], which: int, open_transactions: bool
    ) -> dict[TopicPartition, int]:
        led = defaultdict(list)
        for partition in partitions:
            led[self._leader(partition)].append(partition)
        level = fetcher.READ_UNCOMMITTED if open_transactions else fetcher.READ_COMMITTED
        asks = [
            self._client.send(node, OffsetRequest(NO_REPLICA, level, _by_topic(own, lambda number: (number, which))))
            for node, own in led.items()
        ]
        found = {}
        for response in await asyncio.gather(*asks):
            for topic, answers in response.topics:
                for number, code, _, offset in answers:
                    raise_for(code, topic)
                    found[TopicPartition(topic, number)] = offset
        return found

    async def confirmed_ends(self, partitions: list[TopicPartition]) -> dict[TopicPartition, int]:
        """A broker that wakes believes for a moment that it still leads, and gives the ends that it knew then."""
        request = MetadataRequest(list({partition.topic for partition in partitions}), allow_auto_topic_creation=False)

        async def opinion(node: int) -> dict[TopicPartition, int]:
            response = await asyncio.wait_for(self._client.send(node, request), PEER_SECONDS)
            return {
                TopicPartition(topic, number): leader
                for _, topic, _, described in response.topics
                for _, number, leader, *_ in described
            }

        async def attempt() -> dict[TopicPartition, int]:
            nodes = [broker.nodeId for broker in self._client.cluster.brokers()]
            answers = await asyncio.gather(*map(opinion, nodes), return_exceptions=True)
            opinions = [answer for answer in answers if isinstance(answer, dict)]
            if len(opinions) < min(2, len(nodes)) or any(
                each.get(partition) != self._leader(partition) for each in opinions for partition in partitions
            ):
                raise errors.StaleMetadata("the brokers do not agree on who leads")
            return await self._offsets(partitions, END, open_transactions=True)

        return await self._insist(attempt, "tell its offsets")

    async def fetch(self, partition: TopicPartition, start: int, within: float) -> tuple[list[Any], int]:
        """Some of the committed records that are kept from `start` on, and the offset to go on from."""

        async def attempt() -> tuple[list[Any], int]:
            wanted = [(partition.topic, [(partition.partition, start, FETCH_BYTES)])]
            request = FetchRequest(0, 0, FETCH_BYTES, fetcher.READ_COMMITTED, wanted)
            response = await self._client.send(self._leader(partition), request)
            [(_, [answer])] = response.topics
            if answer[1] == errors.OffsetOutOfRangeError.errno:
                beginning = (await self._offsets([partition], BEGINNING, open_transactions=True))[partition]
                if beginning > start:
                    return [], beginning
            raise_for(answer[1], partition.topic)
            aborted, batches = answer[-3 if response.API_VERSION >= 11 else -2], MemoryRecords(answer[-1] or b"")
            records = fetcher.PartitionRecords(
                partition, batches, aborted, start, None, None, True, fetcher.READ_COMMITTED
            )
            return list(records), records.next_fetch_offset

        return await self._insist(attempt, f"let Wardflow read {partition.topic}", within=within)


def raise_for(code: int, subject: str) -> None:
    if code:
        raise errors.for_code(code)(subject)


def _by_topic(partitions: list[TopicPartition], entry: Callable[[int], T]) -> list[tuple[str, list[T]]]:
    grouped = defaultdict(list)
    for topic, number in partitions:
        grouped[topic].append(entry(number))
    return list(grouped.items())
