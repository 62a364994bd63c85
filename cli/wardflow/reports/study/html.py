"""The report of a study."""

from collections import Counter
from typing import Any

import numpy as np

from wardflow.reports.common.page import render
from wardflow.reports.common.peak import busiest_stretch, peak_tables
from wardflow.reports.common.usage import busy_span, most_at_once
from wardflow.reports.study import tables, text
from wardflow.sizing import purchase
from wardflow.sizing.results import Study
from wardflow.sizing.scenarios import describe

PROFILE_STEP = 15 * 60
MOST_PROFILE_STEPS = 400
CHARTED_SCENARIOS = 30


def study_report(study: Study) -> str:
    bought, days = study.recommendation, len(study.days)
    agvs = [day.summary.agvs for day in study.days]
    gaps = [day.summary.gap.agvs for day in study.days if day.summary.gap]
    return render(
        "study.html",
        study=study,
        site=study.site,
        bought=bought,
        days=days,
        headline=text.headline(study),
        answer=text.answer(study),
        given_answer=text.given_answer(study) if study.given else "",
        warnings=text.warnings(study),
        agv_needs=agvs,
        gaps=gaps,
        confidence=purchase.CONFIDENCE,
        days_for_upper_limit=purchase.days_for_upper_limit(study.service_level),
        unseen_range=purchase.share_range(bought.unseen_served or 0, days),
        peak=_peak(study),
        advised=_advised(study),
        refusals=Counter(item.reason for day in study.days for item in day.summary.refused).most_common(5),
        tables={
            "purchase": tables.purchase_table(study),
            "agvs": tables.size_table(agvs, "AGVs"),
            "carts": tables.cart_range_table(study),
            "fewer": tables.fewer_table(study),
            "advice": tables.advice_table(study),
            "reserve": tables.reserve_table(study),
            "given": tables.given_table(study),
            "scenarios": tables.scenario_table(study),
            "days": tables.day_table(study),
        },
        data=_chart_data(study),
    )


def _peak(study: Study) -> dict[str, Any] | None:
    """The peak of a day that needs just the recommended AGVs.

    It is the one that proves the lower bound if the day is within an AGV of that, and else the busiest half hour.
    """
    setting = [day for day in study.days if day.summary.agvs == study.recommendation.fleet.agvs]
    day = min(setting, key=lambda day: day.summary.gap.agvs if day.summary.gap else 0)
    result, bounds, gap = study.replays[day.name], day.summary.bounds, day.summary.gap
    forcing = bounds if bounds and gap and gap.agvs <= 1 else None
    peak = forcing.peak if forcing else busiest_stretch(result.schedule)
    if not peak:
        return None
    peaks = [other.summary.peak for other in study.days if other.summary.peak]
    return {
        "day": day.name,
        "stretch": peak,
        "forces": forcing.agvs if forcing else 0,
        "days_alike": sum(other.start <= peak.end and peak.start <= other.end for other in peaks),
        "tables": peak_tables(peak, result.accepted),
    }


def _advised(study: Study) -> dict[str, Any]:
    """The days on which the advice saves an AGV, and the days that the smaller fleet would then serve."""
    helped = [name for name, advice in study.advice.items() if advice.minutes]
    served = len(helped) + sum(day.summary.agvs < study.recommendation.fleet.agvs for day in study.days)
    return {
        "days": helped,
        "served": served,
        "meets_level": served >= purchase.days_to_serve(study.service_level, len(study.days)),
    }


def _profile(study: Study) -> dict[str, Any]:
    """The most AGVs in use in each quarter of an hour: on the middle day, and on any day."""
    spans = [list(map(busy_span, result.steps)) for result in study.replays.values()]
    end = max((end for day in spans for _, end in day), default=0) + 1
    step = PROFILE_STEP * -(-end // (PROFILE_STEP * MOST_PROFILE_STEPS))
    in_use = np.array([most_at_once(day, range(0, end + step, step)) for day in spans])
    return {"step": step, "median": np.median(in_use, axis=0).tolist(), "most": in_use.max(axis=0).tolist()}


def _chart_data(study: Study) -> dict[str, Any]:
    fleet, site = study.recommendation.fleet, study.site
    changed = sorted(study.scenarios[1:], key=lambda result: result.recommendation.price)[:CHARTED_SCENARIOS]
    needs = [day.fleet for day in study.days]
    levels = sorted({*(level / 100 for level in (50, 60, 70, 80, 85, 90, 95, 100)), study.service_level})
    purchases = [purchase.purchase(needs, level, site) for level in levels]
    return {
        "level": study.service_level,
        "agvs": {"needs": [need.agvs for need in needs], "buy": fleet.agvs},
        "carts": [
            {"name": kind, "needs": counts, "buy": fleet.carts[kind]}
            for kind, counts in tables.cart_needs(study).items()
        ],
        "purchases": [
            {
                "served": sum(map(option.serves, needs)) / len(needs),
                "price": option.price(site),
                "agvs": option.agvs,
                "carts": option.cart_count,
                "chosen": option == fleet,
            }
            for option in purchases
        ],
        "profile": _profile(study),
        "scenarios": [
            {"name": describe(result.scenario), "change": result.recommendation.price - study.recommendation.price}
            for result in changed
        ],
    }
