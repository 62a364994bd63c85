"""Lets every consumer step over a batch that is corrupt or cannot be decompressed.

aiokafka would raise at that offset for ever. It has no setting for this, and Faust builds its own consumer, so the
class that unpacks a fetch is replaced for the whole process.
"""

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from aiokafka.consumer import fetcher
from aiokafka.structs import ConsumerRecord

from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import DAMAGE_HEADER
from wardflow_services.observability import metrics

REMEMBERED = 1_000

log = logging.getLogger("wardflow")  # not structlog: unconfigured, as in `tail`, that writes to standard output

_fetched_again: deque[tuple[object, int]] = deque(maxlen=REMEMBERED)
_counted: deque[tuple[object, int]] = deque(maxlen=REMEMBERED)  # Faust and the worker may both meet one batch


def skip_damaged_batches() -> None:
    fetcher.PartitionRecords = _TolerantRecords


class _WatchedBatches:
    """Remembers the batch that is being unpacked, and whether its checksum holds."""

    def __init__(self, batches: Any) -> None:
        self._batches = batches
        self._current: Any = None
        self.is_intact = False

    def has_next(self) -> bool:
        self._current, self.is_intact = None, False
        return bool(self._batches.has_next())

    def next_batch(self) -> Any:
        self._current = self._batches.next_batch()
        self.is_intact = self._current.validate_crc()
        return self._current

    def offsets_lost(self, position: int) -> range:
        """A corrupt batch's word on its own length is taken only as far as the next batch bears it out."""
        start, end = position, position + 1
        with suppress(Exception):
            if self.is_intact:
                start, end = max(position, self._current.base_offset), self._current.next_offset
            elif self._current is not None and self._batches.has_next():
                end = min(self._current.next_offset, self._batches.next_batch().base_offset)
        return range(start, max(end, start + 1))


class _TolerantRecords(fetcher.PartitionRecords):  # type: ignore[misc]
    _records: Any
    next_fetch_offset: int

    def _unpack_records(self) -> Iterator[Any]:
        self._records = batches = _WatchedBatches(self._records)
        self._check_crcs = True
        try:
            yield from super()._unpack_records()
        except Exception as error:  # each codec has errors of its own
            if batches.is_intact:
                cause = f"cannot be decompressed or unpacked ({type(error).__name__})"
            elif (place := (self._tp, self.next_fetch_offset)) in _fetched_again:
                cause = "is corrupt: its checksum fails"
            else:
                _fetched_again.append(place)  # the damage may have been done on the way
                return
            yield from self._step_over(batches.offsets_lost(self.next_fetch_offset), cause)

    def _step_over(self, offsets: range, cause: str) -> Iterator[Any]:
        topic, partition = self._tp
        if (self._tp, offsets.start) not in _counted:
            _counted.append((self._tp, offsets.start))
            metrics.RECORDS_LOST.inc(len(offsets))
            log.error("skipped %s/%d, offsets %d to %d: the batch %s", topic, partition, offsets[0], offsets[-1], cause)
        if topic.endswith(Topic.REQUESTS):  # a stand-in for each record, of which ingest makes a dead letter
            headers = ((DAMAGE_HEADER, cause.encode()),)
            for offset in offsets:
                self.next_fetch_offset = offset + 1
                yield ConsumerRecord(topic, partition, offset, 0, 0, None, None, None, -1, -1, headers)
        self.next_fetch_offset = offsets.stop
