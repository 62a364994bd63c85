"""Sends messages to a running site, and waits for the answer to each."""

import time
from collections import Counter
from collections.abc import Sequence

from wardflow.errors import Fault, InputError
from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import BlockingClient
from wardflow_services.messaging.answers import Answer, Answerable, correlation_id
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import record_of

UNKNOWN_SITE_SECONDS = 35  # the fixer gives an unknown site's settings a while to arrive


def require_readable(messages: Sequence[Answerable]) -> None:
    """What ingest could not read would get a dead letter and no answer."""
    faults = []
    for message in messages:
        value = record_of(Topic.REQUESTS, message.site, message).value or b""
        try:
            if len(value) > MAX_REQUEST_BYTES:
                raise Unreadable(f"it is larger than {MAX_REQUEST_BYTES:,} bytes")
            decode(value, Answerable)
        except Unreadable as error:
            faults.append(Fault(f"{correlation_id(message).id}: {error}"))
    if faults:
        raise InputError(*faults)


def send_and_wait(bus: BlockingClient, messages: Sequence[Answerable]) -> list[Answer]:
    """`bus` must receive the status topic."""
    bus.send([record_of(Topic.REQUESTS, message.site, message) for message in messages])
    owed = Counter(map(correlation_id, messages))
    answers: list[Answer] = []
    heard_at = time.monotonic()
    try:
        while len(answers) < len(messages):
            for record in bus.receive(1):
                try:
                    answer: Answer = decode(record.value, Answer)
                except Unreadable:  # progress, not an answer
                    continue
                if owed[correlation_id(answer)]:
                    owed[correlation_id(answer)] -= 1
                    answers.append(answer)
                    heard_at = time.monotonic()
            if time.monotonic() - heard_at > bus.settings.patience + UNKNOWN_SITE_SECONDS:
                raise Unreachable("no answer came. Look at `wardflow tail dead-letters --no-follow`.")
    except Unreachable as error:
        raise Unreachable(f"{error} What was sent is in Kafka, and need not be sent again.") from None
    return answers
