"""Sends messages to a running site, and waits for the answer to each."""

import time
from collections import Counter
from collections.abc import Sequence

from wardflow.client.messages import Sendable
from wardflow.errors import Fault, InputError
from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.inbound import TransportRequested
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.status import ReportAccepted, ReportRefused, RequestAccepted, RequestRefused
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import KafkaBus
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import record_of

UNKNOWN_SITE_SECONDS = 35  # the fixer gives an unknown site's settings a while to arrive

Answer = RequestAccepted | RequestRefused | ReportAccepted | ReportRefused


def require_readable(messages: Sequence[Sendable]) -> None:
    """What ingest could not read would get a dead letter and no answer."""
    faults = []
    for message in messages:
        value = record_of(Topic.REQUESTS, message.site, message).value or b""
        try:
            if len(value) > MAX_REQUEST_BYTES:
                raise Unreadable(f"it is larger than {MAX_REQUEST_BYTES:,} bytes")
            decode(value, Sendable)
        except Unreadable as error:
            faults.append(Fault(f"{_subject(message)[1]}: {error}"))
    if faults:
        raise InputError(*faults)


def send_and_wait(bus: KafkaBus, messages: Sequence[Sendable]) -> list[Answer]:
    """`bus` must receive the status topic."""
    bus.send([record_of(Topic.REQUESTS, message.site, message) for message in messages])
    owed = Counter(map(_subject, messages))
    answers: list[Answer] = []
    heard_at = time.monotonic()
    try:
        while len(answers) < len(messages):
            for record in bus.receive(1):
                try:
                    answer: Answer = decode(record.value, Answer)
                except Unreadable:  # progress, not an answer
                    continue
                name = answer.request if isinstance(answer, RequestAccepted | RequestRefused) else answer.reference
                if owed[answer.site, name]:
                    owed[answer.site, name] -= 1
                    answers.append(answer)
                    heard_at = time.monotonic()
            if time.monotonic() - heard_at > bus.settings.patience + UNKNOWN_SITE_SECONDS:
                raise Unreachable("no answer came. Look at `wardflow tail dead-letters --no-follow`.")
    except Unreachable as error:
        raise Unreachable(f"{error} What was sent is in Kafka, and need not be sent again.") from None
    return answers


def _subject(message: Sendable) -> tuple[str, str | None]:
    return message.site, message.request if isinstance(message, TransportRequested) else message.id
