"""What a study found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from statistics import fmean

from wardflow.results.day import DayResult
from wardflow.results.summary import Summary
from wardflow.sizing.advice import Advice, AdviceEffect, standing_minutes
from wardflow.sizing.business import BusinessCase
from wardflow.sizing.floor_space import Crowd, carts_left_elsewhere
from wardflow.sizing.purchase import Fleet, Recommendation, days_to_serve
from wardflow.sizing.scenarios import Scenario
from wardflow.sizing.simulated.results import BuildingSizing
from wardflow_schemas.day import Refusal
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site


@dataclass(frozen=True, kw_only=True)
class DayNeed:
    name: str = ""  # given after the sizing, so that days alike are sized once
    summary: Summary  # of the day's replay alone, with the smallest fleet found
    on_demand: int  # requests that are unknown until their release
    opened_agvs: int  # by the plain replay, which takes another AGV whenever it must
    hindsight_agvs: int
    overnight: Fleet | None = None  # with what earlier days still hold, if that may matter
    charging_agvs: int = 0  # with time to charge; 0 without a battery
    raised: Fleet | None = None  # after a purchase that seemed enough was late in a replay

    @property
    def alone(self) -> Fleet:
        return Fleet.used_by(self.summary)

    @property
    def fleet(self) -> Fleet:
        """All things considered."""
        return reduce(or_, filter(None, (self.overnight, self.raised)), self.alone | Fleet(self.charging_agvs, {}))


@dataclass(frozen=True)
class ScenarioResult:
    scenario: Scenario
    days: tuple[DayNeed, ...]
    recommendation: Recommendation
    site: Site
    confirmed: Mapping[str, Summary]  # of each day that was on time with the purchase as its given fleet

    @property
    def requests(self) -> int:
        return sum(day.summary.requests for day in self.days)

    @property
    def dynamism(self) -> float:
        """The share of requests that are not known when the day starts."""
        return sum(day.on_demand for day in self.days) / max(self.requests, 1)

    @property
    def refused(self) -> dict[str, tuple[Refusal, ...]]:
        """By each day that has any, the requests that its sizing or its replay with the purchase left out."""
        found = {}
        for day in self.days:
            later = self.confirmed.get(day.name, day.summary).refused
            if refusals := {each.request: each for each in (*day.summary.refused, *later)}:
                found[day.name] = tuple(refusals.values())
        return found

    @property
    def left_out(self) -> int:
        return sum(map(len, self.refused.values()))

    def misses(self, level: float) -> bool:
        """Whether the purchase was on time on too few of the days when it was replayed."""
        bought = self.recommendation
        return bool(bought.fleet.agvs) and bought.days_served < days_to_serve(level, len(self.days))

    @property
    def staff_moves(self) -> int:
        """How often a day staff must take an empty cart to its next request."""
        return math.ceil(fmean(day.summary.cart_moves for day in self.days))


@dataclass(frozen=True)
class Offer:
    """A vendor's AGV on the same days."""

    vendor: str
    result: ScenarioResult
    business: BusinessCase | None


@dataclass(frozen=True)
class WithoutStaff:
    """The purchase if AGVs carry the empty carts."""

    fleet: Fleet
    price: float
    estimated_from: int | None  # so many days; None if it is a whole, replayed recommendation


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
    inputs: Mapping[str, tuple[str, ...]]  # the files' names, by what they are
    sampled: bool  # the days were drawn from a catalogue
    weekdays: Mapping[str, int]  # of the days that have one; 0 is Monday
    scenarios: tuple[ScenarioResult, ...]  # the days as given come first
    replays: Mapping[str, DayResult]  # each day with its smallest fleet
    given: Mapping[str, DayResult]  # each day with the given fleet, if there is one
    given_serves: tuple[str, ...]  # the days on which that fleet is enough, with what earlier days still hold
    fewer_agvs: tuple[Trial, ...]
    advice: Mapping[str, Advice]  # by each day for which advice was sought
    disturbance: Disturbance
    reserve: tuple[Trial, ...]
    without_staff: WithoutStaff | None
    vendors: tuple[Offer, ...]
    business: BusinessCase | None
    crowds: tuple[Crowd, ...]
    unsized_carts: tuple[str, ...]  # the types whose orders mostly go one way, and so do not say how long a cart stays
    warnings: tuple[str, ...] = ()
    steps_resumed: int
    # Of a study by simulation. Its purchases are for the real building, and each day's need for the ideal one.
    on_time: float | None = None  # the aim: the share of a day's tasks
    building: BuildingSizing | None = None
    ideal: "Study | None" = None  # the part in the ideal building, which has `on_time` too, but no `building`

    @property
    def days(self) -> tuple[DayNeed, ...]:
        return self.scenarios[0].days

    @property
    def recommendation(self) -> Recommendation:
        return self.scenarios[0].recommendation

    @property
    def refused(self) -> dict[str, tuple[Refusal, ...]]:
        return self.scenarios[0].refused

    @property
    def misses_aim(self) -> bool:
        return self.scenarios[0].misses(self.service_level)

    @property
    def advised(self) -> AdviceEffect:
        helped, minutes = (
            [name for name, advice in self.advice.items() if advice.minutes],
            standing_minutes(self.advice),
        )
        served = len(helped) + sum(day.fleet.agvs < self.recommendation.fleet.agvs for day in self.days)
        enough = bool(helped) and served >= days_to_serve(self.service_level, len(self.days))
        return AdviceEffect(helped, len(minutes), max(minutes.values(), default=0), served, enough)

    @property
    def night_moves(self) -> int:
        """How many carts a mean day leaves away from where such a day first needs them."""
        return math.ceil(fmean(map(carts_left_elsewhere, self.replays.values())))

    @property
    def cart_needs(self) -> dict[str, list[int]]:
        """Each day's need, for each type that some day uses."""
        fleets = [day.fleet for day in self.days]
        needs = {kind: [fleet.carts.get(kind, 0) for fleet in fleets] for kind in self.site.carts}
        return {kind: counts for kind, counts in needs.items() if any(counts)}
