"""One site's or one replay's state, as a fold over its log."""

from collections import Counter
from typing import Self

from wardflow_schemas.codec import pack
from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_schemas.internal.site_log import Checkpoint, Entry, Tick
from wardflow_services.fixer import live, replay
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.effects import Effects
from wardflow_services.fixer.model.migrations import read_state
from wardflow_services.fixer.model.state import SiteState
from wardflow_services.fixer.view import Gauges, gauges
from wardflow_services.fixer.waiting import Obstacle, waiting_tasks

REMEMBERED_SOURCES = 5_000  # far more than ingest can have in flight when it dies


class Fixer:
    """Two fixers that are given the same entries cause the same records."""

    def __init__(self, key: str, state: SiteState | None = None) -> None:
        self._context = SiteContext(key, state or SiteState())

    @classmethod
    def restore(cls, checkpoint: Checkpoint) -> Self:
        return cls(checkpoint.key, read_state(checkpoint))

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(key=self._context.key, state=pack(self._context.state))

    @property
    def is_replay(self) -> bool:
        return self._context.key.startswith(RUN_PREFIX)

    @property
    def configured(self) -> bool:
        return self._context.state.settings is not None

    @property
    def finished(self) -> bool:
        """Nothing is left to remember. The host drops the fixer at once, and makes a new one if the key comes again."""
        state, progress = self._context.state, self._context.state.replay
        if progress is not None:
            return progress.expired or (progress.ended and not progress.watched)
        return not self.configured and not state.early

    def apply(self, entry: Entry) -> Effects:
        context, state = self._context, self._context.state
        context.outbox.clear()
        if not self._is_repeat(entry):
            state.first_rules &= entry.first_rules
            if state.born is None:
                state.born = int(entry.at * 1000)
            if self.is_replay and not isinstance(entry.body, Tick):
                state.wall = max(state.wall, entry.at)
            (replay if self.is_replay else live).apply(context, entry)
        return context.outbox.effects

    def next_due(self) -> float | None:
        """The wall time from which a tick would do something."""
        if self.is_replay:
            progress = self._context.state.replay
            return None if progress is None else replay.next_due(self._context, progress)
        return live.next_due(self._context)

    def gauges(self) -> Gauges:
        return gauges(self._context)

    def waiting_tasks(self, now: float) -> Counter[Obstacle]:
        return waiting_tasks(self._context, now)

    def _is_repeat(self, entry: Entry) -> bool:
        state = self._context.state
        if isinstance(entry.body, Tick):
            repeat, state.last_tick = entry.at == state.last_tick, entry.at
            return repeat
        if entry.source in state.sources:
            return True
        if entry.source is not None:
            state.sources[entry.source] = None
            if len(state.sources) > REMEMBERED_SOURCES:
                del state.sources[next(iter(state.sources))]
        return False
