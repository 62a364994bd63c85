"""Writes records in order, and waits until every replica in sync has them."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaProducer, errors

from wardflow_schemas.topics import Topic
from wardflow_services.kafka.brokers import ANSWER_SECONDS, Brokers
from wardflow_services.kafka.failures import explained, is_refusal
from wardflow_services.kafka.topic_config import MAX_RECORD_BYTES, MB
from wardflow_services.messaging.errors import RecordTooLarge, Unreachable
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics

LARGE_BYTES = 256_000  # a larger record is written alone, so that it is known which one a topic refuses
UNACKNOWLEDGED_SECONDS = 15
TOO_LARGE_SECONDS = 300  # for which a refused record is remembered, unless the next one under its key fits
TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)


class Writer:
    def __init__(self, brokers: Brokers) -> None:
        self._brokers, self._settings = brokers, brokers.settings
        self._producer: AIOKafkaProducer | None = None
        self._starting = asyncio.Lock()
        self._under_way: list[tuple[float, set[Topic]]] = []  # since when, and to where
        self._too_large: dict[tuple[str, bytes | None], tuple[float, str]] = {}

    async def send(self, records: Sequence[Record], partition: int | None) -> list[int]:
        offsets: list[int] = []
        self._under_way.append(write := (time.monotonic(), {record.topic for record in records}))
        try:
            for run in _runs(list(records)):
                try:
                    offsets += await self._write(run, partition)
                except (errors.KafkaError, OSError) as error:
                    raise self._failure(error, run, len(offsets)) from None
                for record in run if self._too_large else ():
                    self._too_large.pop((record.topic, record.key), None)
        finally:
            self._under_way.remove(write)
        return offsets

    async def _write(self, records: Sequence[Record], partition: int | None) -> list[int]:
        producer = await self._started_producer()
        receipts = []
        try:
            for record in records:
                topic, headers = self._settings.prefixed(record.topic), list(record.headers)
                key = record.key if record.key is not None or record.value is not None else b""
                receipts.append(await producer.send(topic, record.value, key, partition, headers=headers))
            return [receipt.offset for receipt in await asyncio.shield(asyncio.gather(*receipts))]
        except errors.KafkaError:
            await self._abandon(producer)  # its sequence numbers can no longer be trusted
            raise

    def _failure(self, error: BaseException, run: Sequence[Record], index: int) -> Unreachable:
        topics = ", ".join(sorted({self._settings.prefixed(record.topic) for record in run}))
        if not (isinstance(error, TOO_LARGE) and len(run) == 1):
            return explained(error, self._settings, "take a write", topics)
        [record] = run
        action = f"take {len(record.value or b''):,} bytes for {(record.key or b'').decode(errors='replace')!r}"
        reason = str(explained(type(error)(), self._settings, action, topics))
        self._too_large[record.topic, record.key] = time.monotonic(), reason
        metrics.RECORDS_TOO_LARGE.inc()
        return RecordTooLarge(reason, index)

    def last_too_large(self) -> str | None:
        """Why a recent record was not written, as long as no later one has taken its place."""
        oldest = time.monotonic() - TOO_LARGE_SECONDS
        self._too_large = {key: refusal for key, refusal in self._too_large.items() if refusal[0] > oldest}
        return max(self._too_large.values())[1] if self._too_large else None

    def require_acknowledgements(self) -> None:
        """A cluster that is short of replicas answers questions, yet takes no write."""
        if self._under_way and time.monotonic() - self._under_way[0][0] > UNACKNOWLEDGED_SECONDS:
            raise self.holdup(self._under_way[0][1])

    def holdup(self, topics: Iterable[Topic]) -> Unreachable:
        """Why writes to these are not acknowledged."""
        if client := self._producer and self._producer.client:
            for error in (client.write_error, client.connect_error):
                if error and is_refusal(error):
                    return explained(error, self._settings, "take a write")
            if gone := set(map(self._settings.prefixed, topics)) - client.cluster.topics():
                is_hidden = gone & client.cluster.unauthorized_topics
                kind = errors.TopicAuthorizationFailedError if is_hidden else errors.UnknownTopicOrPartitionError
                return explained(kind(gone), self._settings, "take a write")
        return explained(TimeoutError("it does not acknowledge writes"), self._settings, "take a write")

    async def _started_producer(self) -> AIOKafkaProducer:
        async with self._starting:
            if self._producer is None:
                producer = AIOKafkaProducer(
                    **self._settings.client_arguments(), enable_idempotence=True, max_request_size=MAX_RECORD_BYTES + MB
                )
                self._brokers.watchful(producer.client)
                try:
                    async with asyncio.timeout(2 * ANSWER_SECONDS):
                        await producer.start()
                except BaseException:
                    await self._abandon(producer)
                    raise
                self._producer = producer
            return self._producer

    async def _abandon(self, producer: Any) -> None:
        """Stop it at once. Left to finish, it might write old records long after newer ones."""
        if self._producer is producer:
            self._producer = None
        if producer._closed:
            return
        producer._closed = True
        if sender := producer._sender.sender_task:
            sender.cancel()
            sender.add_done_callback(lambda task: task.cancelled() or task.exception())
        producer._message_accumulator.fail_all(errors.KafkaError("another write failed at the same time"))
        await producer.client.close()

    async def close(self) -> None:
        if producer := self._producer:
            with suppress(TimeoutError):
                await asyncio.wait_for(producer.flush(), 2)
            await self._abandon(producer)


def _runs(records: Sequence[Record]) -> Iterator[Sequence[Record]]:
    start = 0
    for index, record in enumerate(records):
        if len(record.value or b"") > LARGE_BYTES:
            yield from filter(None, (records[start:index], [record]))
            start = index + 1
    if start < len(records):
        yield records[start:]
