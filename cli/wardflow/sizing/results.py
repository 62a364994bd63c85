"""What a study found."""

from collections.abc import Mapping
from dataclasses import dataclass

from wardflow.results.day import DayResult
from wardflow.results.summary import Summary
from wardflow.sizing.advice import Advice
from wardflow.sizing.purchase import Fleet, Recommendation
from wardflow.sizing.scenarios import Scenario
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


@dataclass(frozen=True, kw_only=True)
class DayNeed:
    name: str = ""  # given after the sizing, so that days alike are sized once
    summary: Summary  # of the replay with the smallest fleet found
    on_demand: int  # requests that are unknown until their release
    opened_agvs: int  # by the plain replay, which takes another AGV whenever it must
    hindsight_agvs: int

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.summary.agvs, self.summary.carts_by_type)


@dataclass(frozen=True)
class ScenarioResult:
    scenario: Scenario
    days: tuple[DayNeed, ...]
    recommendation: Recommendation

    @property
    def dynamism(self) -> float:
        """The share of requests that are not known when the day starts."""
        return sum(day.on_demand for day in self.days) / max(sum(day.summary.requests for day in self.days), 1)


@dataclass(frozen=True)
class Trial:
    """A day replayed with a given fleet."""

    day: str
    agvs: int
    summary: Summary


@dataclass(frozen=True)
class Disturbance:
    delays: float = 0  # the share of tasks
    breakdowns: int = 0  # a day


@dataclass(frozen=True, kw_only=True)
class Study:
    site: Site
    options: Options
    service_level: float
    sampled: bool  # the days were drawn from a catalogue
    scenarios: tuple[ScenarioResult, ...]  # the days as given come first
    replays: Mapping[str, DayResult]  # each day with its smallest fleet
    given: Mapping[str, DayResult]  # each day with the given fleet, if there is one
    fewer_agvs: tuple[Trial, ...]
    advice: Mapping[str, Advice]  # by each day for which advice was sought
    disturbance: Disturbance
    reserve: tuple[Trial, ...]
    steps_resumed: int

    @property
    def days(self) -> tuple[DayNeed, ...]:
        return self.scenarios[0].days

    @property
    def recommendation(self) -> Recommendation:
        return self.scenarios[0].recommendation
