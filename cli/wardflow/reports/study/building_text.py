"""Why the real building needs its fleet, and what would make that smaller, in sentences."""

import math
from collections.abc import Iterator

from wardflow.reports.common.format import priced
from wardflow.sizing.results import Study
from wardflow.sizing.simulated.buildings import Cause
from wardflow.sizing.simulated.results import BuildingSizing, Upgrade
from wardflow.terminal import counted
from wardflow_schemas.site import Site

CAUSES: dict[Cause, str] = {
    "work": "the work itself",
    "lifts": "waiting at lifts",
    "charging": "charging",
    "chance": "times that vary",
    "overnight": "work left from the day before",
}


def reasons(study: Study, building: BuildingSizing) -> Iterator[str]:
    yield from _steps(building)
    worst = max(day.summary.worst_late_seconds or 0 for day in building.days.values())
    if building.reached and worst:
        yield f"The latest task started {counted(math.ceil(worst / 60), 'minute')} after its window."
    if study.ideal and (ideal := study.ideal.recommendation.fleet.agvs) > study.recommendation.fleet.agvs:
        yield f"For no task to be late, even the ideal building would need {counted(ideal, 'AGV')}."
    yield from _upgrades(building, study.site)


def _steps(building: BuildingSizing) -> Iterator[str]:
    if len(building.steps) > 1:
        _, *others, last = (f"{agvs or 'none'} for {CAUSES[cause]}" for cause, agvs in building.steps.items())
        work = f"{counted(building.steps['work'], 'AGV')} for {CAUSES['work']}"
        yield f"The fleet has {', '.join([work, *others])} and {last}."


def upgrade_name(upgrade: Upgrade) -> str:
    return f"One more charger at {upgrade.place}" if upgrade.place else "One more car in each lift"


def _upgrades(building: BuildingSizing, site: Site) -> Iterator[str]:
    for upgrade in building.upgrades:
        name = upgrade_name(upgrade)
        if upgrade.agvs is None:
            yield f"{name} is not enough either."
        elif upgrade.saves is None:
            yield f"{name} would let {counted(upgrade.agvs, 'AGV')} meet the aim."
        elif upgrade.saves:
            worth = priced(upgrade.saves * site.agv.cost, site.currency)
            yield f"{name} would save {counted(upgrade.saves, 'AGV')}, or {worth}."
        else:
            yield f"{name} would save no AGV."
