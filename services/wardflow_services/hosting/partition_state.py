"""The fixers of one partition of the site log, and the offset up to which they have applied it."""

import time

from wardflow_schemas.codec import decode
from wardflow_schemas.errors import TooNew, Unreadable
from wardflow_schemas.internal.site_log import Checkpoint, Entry
from wardflow_services.fixer import Effects, Fixer
from wardflow_services.kafka.checkpoint_store import LogCheckpoint
from wardflow_services.messaging.errors import NewerFormat
from wardflow_services.messaging.garbage import seldom_collecting
from wardflow_services.messaging.records import Record

# A checkpoint is due after any of these, which bounds both a restart and the part of the log that it needs.
CHECKPOINT_WORK_SECONDS = 1
CHECKPOINT_BYTES = 1_000_000
CHECKPOINT_AGE_SECONDS = 60


class PartitionState:
    def __init__(self, checkpoint: LogCheckpoint) -> None:
        self.offset = checkpoint.offset
        try:
            self.fixers = {saved.key: Fixer.restore(saved) for saved in checkpoint.fixers}
        except Unreadable as error:
            raise NewerFormat(f"cannot read a checkpoint ({error}). Run the version that wrote it.") from None
        self._mark(checkpoint)

    def _mark(self, checkpoint: LogCheckpoint) -> None:
        self._saved: dict[str, Checkpoint] = {saved.key: saved for saved in checkpoint.fixers}
        self._since: dict[str, list[Entry]] = {}
        self._marked_at, self._marked_offset = time.monotonic(), checkpoint.offset
        self._bytes, self._work = 0, 0.0

    @seldom_collecting()
    def apply(self, record: Record) -> tuple[Fixer, Effects]:
        """If this raises, the record is passed over and has changed nothing."""
        self.offset = record.offset + 1
        self._bytes += len(record.value or b"")
        began = time.perf_counter()
        key, entry = _read(record)
        fixer = self.fixers.get(key) or Fixer(key)
        try:
            effects = fixer.apply(entry)
        except Exception:
            self._roll_back(key)
            raise
        if fixer.finished:
            for by_key in (self.fixers, self._saved, self._since):
                by_key.pop(key, None)
        else:
            self.fixers[key] = fixer
            self._since.setdefault(key, []).append(entry)
        self._work += time.perf_counter() - began
        return fixer, effects

    def _roll_back(self, key: str) -> None:
        if key in self.fixers:
            self.fixers[key] = Fixer.restore(self._saved[key]) if key in self._saved else Fixer(key)
            for entry in self._since.get(key, ()):
                self.fixers[key].apply(entry)

    @property
    def checkpoint_due(self) -> bool:
        return self.offset > self._marked_offset and (
            self._work >= CHECKPOINT_WORK_SECONDS
            or self._bytes >= CHECKPOINT_BYTES
            or time.monotonic() - self._marked_at >= CHECKPOINT_AGE_SECONDS
        )

    def checkpoint(self) -> LogCheckpoint:
        fixers = [fixer.checkpoint() if key in self._since else self._saved[key] for key, fixer in self.fixers.items()]
        checkpoint = LogCheckpoint(offset=self.offset, fixers=tuple(fixers))
        self._mark(checkpoint)
        return checkpoint


def _read(record: Record) -> tuple[str, Entry]:
    if not record.key:
        raise Unreadable("the record has no key")
    try:
        return record.key.decode(errors="backslashreplace"), decode(record.value, Entry)
    except TooNew as error:
        where = f"offset {record.offset} of partition {record.partition}"
        raise NewerFormat(f"cannot read {where} ({error}). Run the version of Wardflow that wrote it.") from None
