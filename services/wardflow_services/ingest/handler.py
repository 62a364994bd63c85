"""From a record to entries of the site log. Whatever needs memory is left to the fixer."""

import time
from collections.abc import Callable, Sequence

from wardflow_schemas.codec import Unreadable
from wardflow_schemas.internal.site_log import Body, Entry
from wardflow_schemas.topics import Topic
from wardflow_services.ingest.inbound import read_inbound, refusal_of
from wardflow_services.ingest.plan_relay import relay_plan
from wardflow_services.messaging.records import Record, dead_letter, record_of, safe_reason


class Ingest:
    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock

    def __call__(self, record: Record) -> list[Record]:
        bodies: Sequence[tuple[str, Body]]
        letters = []
        try:
            bodies = read_inbound(record) if record.topic == Topic.REQUESTS else relay_plan(record)
        except Unreadable as error:
            letters, bodies = [dead_letter(record, str(error))], refusal_of(record, safe_reason(record, str(error)))
        at, written = self._clock(), record.timestamp / 1000 if record.timestamp > 0 else None
        return letters + [
            record_of(Topic.SITE_LOG, key, Entry(at=at, source=f"{record.source}/{part}", written=written, body=body))
            for part, (key, body) in enumerate(bodies)
        ]
