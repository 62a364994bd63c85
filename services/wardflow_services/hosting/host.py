"""A host fits a service's plain handler to the worker's loop. The simplest is for a handler with no state."""

import structlog

from wardflow_schemas.codec import decode
from wardflow_schemas.dead_letters import DeadLetter
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.cluster import Cluster, Partition
from wardflow_services.kafka.topic_config import MAX_RECORD_BYTES
from wardflow_services.messaging.errors import RecordTooLarge
from wardflow_services.messaging.records import Handler, Record, dead_letter
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.observability import metrics

log = structlog.get_logger()


class Host:
    newest_only = False  # if set, of the records that wait under one key only the last is handled

    def __init__(self, cluster: Cluster, service: str) -> None:
        self.cluster = cluster
        self.service = service
        self.topics = INPUTS[service]
        self.stopwatch = metrics.STAGE_SECONDS.labels(service).time

    async def prepare(self) -> None:
        """Get ready, before taking any partition."""

    async def take_over(self, partition: Partition, committed: int, end: int) -> int:
        """Rebuild what is known of a partition, and return the offset to go on from."""
        return committed

    def release(self) -> None:
        """Forget every partition."""

    async def handle(self, partition: Partition, records: list[Record]) -> None:
        """Return only when all that the records caused is acknowledged."""
        raise NotImplementedError

    async def tick(self, partition: Partition) -> None:
        """Called several times a second for each partition that is read to its end."""

    async def publish(self, records: list[Record]) -> None:
        records = [_within_limit(record) for record in records]
        written = 0
        while written < len(records):
            try:
                await self.cluster.send(records[written:])
                break
            except RecordTooLarge as error:  # trying it for ever would stop every site
                written += error.index
                if records[written].topic == Topic.DEAD_LETTERS:
                    raise
                records[written] = dead_letter(records[written], str(error))
        for record in records:
            if record.topic == Topic.DEAD_LETTERS:
                letter = decode(record.value, DeadLetter)
                metrics.DEAD_LETTERS.inc()
                log.warning("dead letter", site=letter.key, origin=letter.id, reason=letter.reason)


class StatelessHost(Host):
    def __init__(self, cluster: Cluster, service: str, handler: Handler) -> None:
        super().__init__(cluster, service)
        self._handler = handler

    async def handle(self, partition: Partition, records: list[Record]) -> None:
        outgoing = []
        for record in records:
            try:
                with self.stopwatch():
                    outgoing += self._handler(record)
            except Exception as error:
                outgoing.append(dead_letter_for_failure(record, self.service, error))
        await self.publish(outgoing)


def dead_letter_for_failure(record: Record, service: str, error: Exception) -> Record:
    """A handler's bug must not stop the stream, nor pass unseen."""
    log.error("a handler failed", origin=record.source, exc_info=error)
    return dead_letter(record, f"the {service} failed on it with {type(error).__name__}; its log has the details")


def _within_limit(record: Record) -> Record:
    if len(record.value or b"") <= MAX_RECORD_BYTES:
        return record
    return dead_letter(record, f"too large to write: the limit is {MAX_RECORD_BYTES:,} bytes")
