"""What the purchase would be if AGVs carried the empty carts that the study takes staff to move."""

import math
from collections.abc import Mapping
from itertools import accumulate
from statistics import fmean

from wardflow.sizing.confirmation import confirmed_purchase
from wardflow.sizing.inputs import StudyInputs
from wardflow.sizing.needs import size_days, sizing_steps
from wardflow.sizing.process_pool import ProcessPool
from wardflow.sizing.purchase import Fleet
from wardflow.sizing.results import ScenarioResult, WithoutStaff
from wardflow.sizing.scenarios import Scenario

CARRIED: Scenario = {"cart-reuse": "carried"}
MOST_TASKS = 6_000  # a larger study tries only its dearest days, so that one aside does not double its time


def without_staff(
    inputs: StudyInputs, scenarios: tuple[ScenarioResult, ...], level: float, pool: ProcessPool, bounds: bool
) -> WithoutStaff | None:
    """None if staff move no cart."""
    base, site = scenarios[0], inputs.site
    if not base.staff_moves:
        return None
    jobs = inputs.open_jobs(CARRIED)
    whole = next((result for result in scenarios if result.scenario == CARRIED), None)
    if not whole and sum(day.summary.tasks for day in base.days) <= MOST_TASKS:
        whole = confirmed_purchase(CARRIED, size_days(jobs, inputs.order, pool, bounds), level, pool)
    if whole:
        return WithoutStaff(whole.recommendation.fleet, whole.recommendation.price, estimated_from=None)

    bought = base.recommendation.fleet
    dearest = sorted(base.days, key=lambda day: (not bought.serves(day.fleet), -day.fleet.price(site)))
    within = sum(tasks <= MOST_TASKS for tasks in accumulate(day.summary.tasks for day in dearest))
    before = {day.name: day.alone for day in dearest[: max(within, 1)]}
    after = pool.run(sizing_steps({name: jobs[name] for name in before}, bounds), lambda _, sized: sized[0].alone)
    fleet = _grown(bought, dict(zip(before, after, strict=True)), before)
    return WithoutStaff(fleet, fleet.price(site), estimated_from=len(before))


def _grown(bought: Fleet, after: Mapping[str, Fleet], before: Mapping[str, Fleet]) -> Fleet:
    """Each item grows by its mean growth on the days tried, rounded up, and to no less than any of them needs."""
    agvs = fmean(after[name].agvs - before[name].agvs for name in before)
    carts = {
        kind: count + math.ceil(fmean(after[day].carts.get(kind, 0) - before[day].carts.get(kind, 0) for day in before))
        for kind, count in bought.carts.items()
    }
    fleet = bought | Fleet(bought.agvs + math.ceil(agvs), carts)
    for need in after.values():
        fleet |= need
    return fleet
