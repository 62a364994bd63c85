"""The in-process bus: the services' own handlers on the same encoded records, with a queue in place of Kafka."""

from collections import deque
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from wardflow_schemas.codec import decode
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.topics import Topic
from wardflow_services import cart_optimizer, route_optimizer
from wardflow_services.fixer import Fixer
from wardflow_services.ingest import Ingest
from wardflow_services.messaging.garbage import seldom_collecting
from wardflow_services.messaging.records import Handler, Record


class FixersByKey:
    """The site log's handler: a fixer for each key."""

    def __init__(self) -> None:
        self.by_key: dict[str, Fixer] = {}

    def __call__(self, record: Record) -> list[Record]:
        key = (record.key or b"").decode()
        fixer = self.by_key.get(key) or Fixer(key)
        records = fixer.apply(decode(record.value, Entry)).records
        self.by_key[key] = fixer
        if fixer.finished:
            del self.by_key[key]
        return records


def subscriptions() -> dict[Topic, list[Handler]]:
    ingest = Ingest()
    return {
        Topic.REQUESTS: [ingest],
        Topic.SITE_LOG: [FixersByKey()],
        Topic.SNAPSHOTS: [route_optimizer.handle],
        Topic.ROUTES: [ingest, cart_optimizer.handle],
        Topic.CART_PLANS: [ingest],
    }


class InProcessBus:
    def __init__(self, handlers: Mapping[Topic, Sequence[Handler]] | None = None) -> None:
        self._handlers = subscriptions() if handlers is None else handlers
        self._queue: deque[Record] = deque()
        self._offset = 0

    def send(self, records: Sequence[Record]) -> None:
        self._queue.extend(records)

    @seldom_collecting()
    def receive(self, timeout: float) -> list[Record]:
        """Run the handlers until none has work left."""
        answers = []
        while self._queue:
            self._offset += 1
            record = replace(self._queue.popleft(), offset=self._offset)
            if record.topic == Topic.REPLAYS:
                answers.append(record)
            for handler in self._handlers.get(record.topic, ()):
                self._queue.extend(handler(record))
        return answers
