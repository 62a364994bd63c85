"""From the purchase for the ideal building to the one for the real building, by simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

import msgspec

from wardflow.sizing.charging import agvs_to_stay_charged
from wardflow.sizing.day_job import DayJob
from wardflow.sizing.process_pool import ProcessPool, StudyStep
from wardflow.sizing.purchase import Fleet, days_to_serve, smallest_serving
from wardflow.sizing.results import ScenarioResult
from wardflow.sizing.simulated import buildings
from wardflow.sizing.simulated.attempt import meets, simulate
from wardflow.sizing.simulated.buildings import Cause, Rebuild
from wardflow.sizing.simulated.results import BuildingSizing, Upgrade
from wardflow.sizing.simulated.search import FleetSearch
from wardflow_schemas.limits import MAX_AGVS

MOST_FACTOR, MOST_MORE = 2, 4  # the search gives up at so many times the ideal fleet, and so many more


class RealPurchase:
    """Of one scenario. Making it runs the search for the fleet."""

    def __init__(
        self, ideal: ScenarioResult, jobs: Mapping[str, DayJob], aim: float, level: float, pool: ProcessPool
    ) -> None:
        self._ideal, self._aim, self._level, self._pool = ideal, aim, level, pool
        hardest = sorted(ideal.days, key=lambda day: (-day.summary.agvs, -day.summary.tasks))
        self._jobs = {day.name: _servable(jobs[day.name], ideal, day.name) for day in hardest}
        working = sum(bool(job.requests) for job in self._jobs.values())
        # As in `purchase`, idle days alone cannot make up the share.
        self._may_fail = len(jobs) - days_to_serve(level, len(jobs))
        if self._may_fail >= working:
            self._may_fail = working - days_to_serve(level, working)
        self._guess = hardest[self._may_fail].summary.agvs
        self._most = min(MOST_FACTOR * ideal.recommendation.fleet.agvs + MOST_MORE, MAX_AGVS)

        search = self._search(lambda site: site, list(self._jobs))
        self._alone = self._agvs = search.smallest(self._guess, 1, self._most)
        self._deciding = list(dict.fromkeys([*search.deciding, *list(self._jobs)[: self._may_fail + 1]]))
        self._overnight = max(
            self._of_days([day.overnight.agvs if day.overnight else 0 for day in hardest]) - self._guess, 0
        )
        self.days = search.results(self._alone or self._most)
        self._charged = self._of_days(
            [max(day.charging_agvs, agvs_to_stay_charged(self.days[day.name])) for day in hardest]
        )
        if self._alone and (least := self._joined(self._alone)) > self._alone:
            self._agvs = search.smallest(least + 1, least, max(least, self._most))
            self.days = search.results(self._agvs or max(least, self._most))
        self.days = {name: self.days[name] for name in jobs}

    def result(self) -> ScenarioResult:
        """The carts are the most that a day which met the aim took, and never fewer than in the ideal building."""
        ideal, days = self._ideal.recommendation, len(self.days)
        summaries = {name: day.summary for name, day in self.days.items()}
        met = {name: summary for name, summary in summaries.items() if meets(summary, self._aim)}
        carts = reduce(or_, map(Fleet.used_by, (met if self._agvs else summaries).values()), ideal.fleet).carts
        fleet = Fleet(max(summary.given_agvs or 0 for summary in summaries.values()), carts)
        # The fleet that the k easiest of n days call for serves a new one k times in n + 1.
        share = None if ideal.new_days_served is None else min(ideal.new_days_served, len(met) / (days + 1))
        bought = replace(
            ideal,
            fleet=fleet,
            price=fleet.price(self._ideal.site),
            days_served=len(met),
            agvs_low=None,
            agvs_high=None,
            unseen_served=None,
            new_days_served=share,
        )
        return replace(self._ideal, recommendation=bought, confirmed=met)

    def explained(self, given: Mapping[str, DayJob]) -> BuildingSizing:
        """`given` has the days with the fleet that the site owns, if it owns AGVs."""
        jobs = [_servable(job, self._ideal, name) for name, job in given.items()]
        steps = [StudyStep(name, simulate, job, None) for name, job in zip(given, jobs, strict=True)]
        return BuildingSizing(
            reached=self._agvs is not None,
            days=self.days,
            deciding_days=tuple(self._deciding),
            steps=self._steps(),
            upgrades=tuple(self._upgrades()),
            given=dict(zip(given, self._pool.run(steps, lambda at, done: done.result(jobs[at])), strict=True)),
        )

    def _steps(self) -> dict[Cause, int]:
        """No stage is taken to need fewer AGVs than the one before it, or more than the real building."""
        if not (self._alone and self._agvs):
            return {}
        *lighter, (last, _) = buildings.stages(self._jobs[self._deciding[0]].site).items()
        steps, before = dict[Cause, int](), 0
        for cause, rebuild in lighter:
            guess = self._alone - 1 if before else min(self._guess, self._alone) - 1
            agvs = self._search(rebuild, self._deciding).smallest(guess, max(before, 1), self._alone - 1) or self._alone
            steps[cause], before = agvs - before, agvs
        steps[last] = self._alone - before
        if self._overnight:
            steps["overnight"] = self._overnight
        if rest := self._agvs - sum(steps.values()):
            why: Cause = "charging" if self._charged > self._alone + self._overnight else "overnight"
            steps[why] = steps.get(why, 0) + rest
        return steps

    def _upgrades(self) -> list[Upgrade]:
        site, found = self._jobs[self._deciding[0]].site, []
        if site.lifts:
            found.append(Upgrade("lift cars", None, *self._with(buildings.with_more_cars)))
        if site.agv.battery:
            place = buildings.busiest_chargers(site, self.days.values())
            found.append(Upgrade("charger", place, *self._with(buildings.with_charger_at(place))))
        return found

    def _with(self, upgrade: Rebuild) -> tuple[int | None, int | None]:
        """The fleet and the saving. A saving counts only once the smaller fleet has been run on every day."""
        search = self._search(upgrade, [*self._deciding, *self._jobs])
        if not (self._alone and self._agvs):
            found = search.smallest(self._guess, 1, self._most)
            return found and self._joined(found), None
        found = search.smallest(self._alone - 1, 1, self._alone - 1)
        agvs = self._joined(found) if found else self._agvs
        return agvs, self._agvs - agvs

    def _joined(self, agvs: int) -> int:
        """A simulated day starts with every AGV free and full, which days that follow one another may not allow."""
        return min(max(agvs + self._overnight, self._charged), MAX_AGVS)

    def _of_days(self, needs: Sequence[int]) -> int:
        return smallest_serving(needs, 1 - self._may_fail / len(needs))

    def _search(self, rebuild: Rebuild, days: Sequence[str]) -> FleetSearch:
        jobs = {day: msgspec.structs.replace(self._jobs[day], site=rebuild(self._jobs[day].site)) for day in days}
        return FleetSearch(jobs, self._aim, self._may_fail, self._pool)


def _servable(job: DayJob, ideal: ScenarioResult, day: str) -> DayJob:
    """Without the requests that no fleet can serve, which the study names as left out."""
    refused = {refusal.request for refusal in ideal.refused.get(day, ())}
    requests = tuple(request for request in job.requests if request.id not in refused)
    return msgspec.structs.replace(job, site=buildings.as_simulated(job.site), requests=requests)
