"""What a site remembers of other days' orders. It is stored: see `state`."""

from msgspec import Struct

from wardflow_schemas.codec import pack
from wardflow_schemas.history import MAX_HISTORY_DAYS, MAX_HISTORY_TASKS, PastTask


class LearntDay(Struct, array_like=True, frozen=True):
    size: int
    tasks: bytes  # packed, since most checkpoints only copy it


class RecentTask(Struct, array_like=True, frozen=True):
    at: int  # when it was ordered
    duration: int
    notice: int  # from then until its window closes


class OrderMemory(Struct, kw_only=True, omit_defaults=True):
    given: bytes | None = None  # the packed `History` that came with the settings
    learnt: list[LearntDay] = []  # from a live site's own days, the last first
    today: list[PastTask] = []
    day: int = 0  # of `today`: live the date's ordinal, in a replay the days since its start
    recent: list[RecentTask] = []  # of the last minutes, while the fleet is open
    review_at: int | None = None  # when the look-ahead is next asked, if nothing happens until then

    def turn_to(self, day: int) -> None:
        """A day on which nothing was ordered is more likely an outage than a lesson, and is not kept."""
        if day <= self.day:
            return
        if self.today:
            self.learnt = [LearntDay(len(self.today), pack(self.today)), *self.learnt[: MAX_HISTORY_DAYS - 1]]
            while sum(each.size for each in self.learnt) > MAX_HISTORY_TASKS:
                self.learnt.pop()
        self.today, self.day = [], day
