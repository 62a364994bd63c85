"""A record as handlers see it, whichever bus carries it."""

from collections.abc import Callable, Sequence
from typing import Protocol

from msgspec import Struct

from wardflow_schemas.codec import encode
from wardflow_schemas.dead_letters import DeadLetter, Origin
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.patient_data import may_repeat, may_repeat_key, without_quotations

DAMAGE_HEADER = "wardflow-damaged-batch"  # on the stand-in for a record that was lost with its batch; holds the cause


class Record(Struct, frozen=True, kw_only=True):
    topic: Topic
    key: bytes | None
    value: bytes | None
    headers: tuple[tuple[str, bytes | None], ...] = ()
    partition: int = 0  # this and the next two are set by the bus, on delivery
    offset: int = 0
    timestamp: int = 0  # milliseconds since 1970

    @property
    def source(self) -> str:
        """The same on every delivery. The timestamp tells records apart after a topic was made anew."""
        return f"{self.topic}/{self.partition}/{self.offset}/{self.timestamp}"


Handler = Callable[[Record], list[Record]]


class Bus(Protocol):
    """A replay's way to the services."""

    def send(self, records: Sequence[Record]) -> None: ...

    def receive(self, timeout: float) -> list[Record]:
        """New records of the `replays` topic, of any run; none if `timeout` seconds pass first."""


def record_of(topic: Topic, key: str, message: object) -> Record:
    return Record(topic=topic, key=key.encode(), value=encode(message))


def _is_withheld(record: Record) -> bool:
    return record.topic == Topic.REQUESTS and not may_repeat(record.value or b"")


def safe_reason(record: Record, reason: str) -> str:
    """Why a record cannot be read, quoting nothing of it that a dead letter would leave out."""
    return without_quotations(reason) if _is_withheld(record) else reason


def dead_letter(record: Record, reason: str) -> Record:
    key = record.key[:1000] if record.key is not None else None
    value = record.value[:MAX_REQUEST_BYTES] if record.value is not None else None
    if _is_withheld(record):
        reason = f"{safe_reason(record, reason)[:900]}. Its bytes are left out, since they could hold patient data."
        value = None
    if record.topic == Topic.REQUESTS and key and not may_repeat_key(key, record.value or b""):
        key = key if value and b'"%s"' % key in value else None
    letter = DeadLetter(
        id=record.source,
        origin=Origin(topic=record.topic, partition=record.partition, offset=record.offset),
        reason=reason[:1000],
        key=key.decode(errors="backslashreplace") if key is not None else None,
        value=value,
        size=len(record.value or b""),
    )
    return Record(topic=Topic.DEAD_LETTERS, key=key, value=encode(letter))
