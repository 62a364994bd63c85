"""What sizing by simulation found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from wardflow.results.day import DayResult
from wardflow.sizing.simulated.buildings import Cause


@dataclass(frozen=True)
class Upgrade:
    what: Literal["lift cars", "charger"]  # one more car in each lift, or one more charger
    place: str | None  # of the charger
    agvs: int | None  # that then meet the aim; None if no fleet does
    saves: int | None  # None if no fleet meets the aim without it, or with it


@dataclass(frozen=True, kw_only=True)
class BuildingSizing:
    reached: bool  # whether any fleet met the aim; if not, the days are those of the largest one tried
    days: Mapping[str, DayResult]  # each with the recommended AGVs
    deciding_days: tuple[str, ...]  # on which `steps` was worked out
    steps: Mapping[Cause, int]  # the AGVs for each cause, which add up to the fleet; empty unless `reached`
    upgrades: tuple[Upgrade, ...]
    given: Mapping[str, DayResult]  # each day with the given fleet, if there is one

    @property
    def hardest_day(self) -> str:
        return min(self.days, key=lambda day: self.days[day].summary.on_time or 0)
