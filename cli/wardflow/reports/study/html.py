"""The report of a study."""

import math
from statistics import fmean
from typing import Any

from wardflow.reports.common.building import building_charts, building_tables
from wardflow.reports.common.page import render
from wardflow.reports.common.peak import busiest_stretch, peak_tables
from wardflow.reports.common.table import ReportTable
from wardflow.reports.day.clock_changes import clock_changes
from wardflow.reports.study import assumptions, money_tables, tables, text, use
from wardflow.reports.study import building_tables as real
from wardflow.sizing import purchase
from wardflow.sizing.purchase import Fleet
from wardflow.sizing.results import Study
from wardflow.sizing.scenarios import describe

IDEAL_FOLDER = "ideal"  # within that of a study by simulation
CHARTED_SCENARIOS = 30
FEWEST_POINTS = 3  # of a curve; fewer read better as a table


def study_report(study: Study) -> str:
    bought, days = study.recommendation, len(study.days)
    agvs = [day.fleet.agvs for day in study.days]
    options, hours = money_tables.other_purchases(study), use.hourly_table(study)
    return render(
        "study.html",
        **_first_page(study),
        agv_needs=agvs,
        gaps=[day.fleet.agvs - day.summary.bounds.agvs for day in study.days if day.summary.gap and day.summary.bounds],
        confidence=purchase.CONFIDENCE,
        days_for_upper_limit=purchase.days_for_upper_limit(study.service_level),
        unseen_range=purchase.share_range(bought.unseen_served or 0, days),
        busy_share=fmean([float(share) / 100 for share in hours.column("fleet_percent")] or [0]),
        chosen_level=[fleet for _, fleet in options].index(bought.fleet),
        peak=_peak(study),
        advised=study.advised,
        tables=_money_tables(study)
        | {
            "levels": money_tables.level_table(study, options),
            "hours": hours,
            "standing": use.standing_table(study),
            "agvs": tables.size_table(agvs, "AGVs"),
            "carts": tables.cart_range_table(study),
            "fewer": tables.fewer_table(study),
            "advice": tables.standing_advice_table(study),
            "reserve": tables.reserve_table(study),
            "given": tables.given_table(study),
            "days": tables.day_table(study),
            "refused": tables.refused_table(study),
        },
        data=_chart_data(study, options, hours),
    )


def real_report(study: Study) -> str:
    """Of a study by simulation. It links to the report of its ideal part."""
    assert study.building and study.ideal
    day = study.building.days[study.building.hardest_day]
    assert day.trace
    charts = building_charts(day.site, day.trace)
    return render(
        "study_real.html",
        **_first_page(study),
        building=study.building,
        ideal_folder=IDEAL_FOLDER,
        tables=_money_tables(study)
        | {
            "scenarios": real.scenario_table(study),
            "steps": real.step_table(study),
            "upgrades": real.upgrade_table(study),
            "days": real.day_table(study),
            "given": real.day_table(study, given=True),
            "refused": tables.refused_table(study),
            "lifts": building_tables(day.site, day.trace, day.wall)["lifts"],
        },
        data={
            "currency": study.site.currency,
            "scenarios": _price_changes(study),
            "building": charts,
            "span": (0, charts["end"]),
            "clock_changes": clock_changes(day),
        },
    )


def _first_page(study: Study) -> dict[str, Any]:
    bought, days = study.recommendation, len(study.days)
    return {
        "study": study,
        "site": study.site,
        "bought": bought,
        "agvs": bought.fleet.agvs,
        "days": days,
        "text": text,
        "additions": text.additions(study),
        "inputs": assumptions.inputs(study),
        "assumed": list(assumptions.assumed(study)),
        "not_modelled": list(assumptions.not_modelled(study)),
    }


def _money_tables(study: Study) -> dict[str, ReportTable]:
    vendors = money_tables.vendor_table(study)
    return {
        "purchase": money_tables.purchase_table(study).without("days_served_percent"),
        "business": money_tables.business_table(study),
        "vendors": vendors.without(*money_tables.DATA_SHEET),
        "data_sheets": vendors.only("vendor", *money_tables.DATA_SHEET),
        "scenarios": money_tables.scenario_table(study),
    }


def _peak(study: Study) -> dict[str, Any] | None:
    """The peak of a day that needs just the recommended AGVs.

    It is the one that proves the lower bound if the day is within an AGV of that, and else the busiest half hour.
    """
    agvs = study.recommendation.fleet.agvs
    setting = [day for day in study.days if day.fleet.agvs == agvs]
    day = max(setting, key=lambda day: day.summary.bounds.agvs if day.summary.bounds else day.summary.agvs)
    result, bounds = study.replays[day.name], day.summary.bounds
    is_set_by_peak = bounds and day.summary.gap and agvs - bounds.agvs <= 1 and day.summary.agvs == agvs > 1
    forcing = bounds if is_set_by_peak else None
    peak = forcing.peak if forcing else busiest_stretch(result.schedule)
    if not peak:
        return None
    peaks = [other.summary.peak for other in study.days if other.summary.peak]
    return {
        "day": day.name,
        "start": result.wall.shown(peak.start) // 60 * 60,
        "end": math.ceil(result.wall.shown(peak.end) / 60) * 60,
        "tasks": len(peak.tasks),
        "forces": forcing.agvs if forcing else 0,
        "days_alike": sum(other.start <= peak.end and peak.start <= other.end for other in peaks),
        "tables": peak_tables(peak, result.accepted, result.wall),
    }


def _chart_data(study: Study, options: list[tuple[int, Fleet]], hours: ReportTable) -> dict[str, Any]:
    """What would be a single point or bar is left out."""
    fleet, site = study.recommendation.fleet, study.site
    purchases = [
        {
            "days": days,
            "price": option.price(site),
            "text": text.fleet_in_words(option),
            "chosen": option == fleet,
        }
        for days, option in options
    ]
    return {
        "level": study.service_level,
        "currency": site.currency,
        "agvs": {"needs": [day.fleet.agvs for day in study.days], "buy": fleet.agvs},
        "carts": [
            {"name": kind, "needs": counts, "buy": fleet.carts[kind]}
            for kind, counts in study.cart_needs.items()
            if len(set(counts)) > 1
        ],
        "purchases": purchases if len(purchases) >= FEWEST_POINTS else [],
        "hours": {"mean": hours.column("mean_agvs"), "most": hours.column("most_agvs")},
        "scenarios": _price_changes(study),
    }


def _price_changes(study: Study) -> list[dict[str, Any]]:
    cheapest = sorted(study.scenarios[1:], key=lambda result: result.recommendation.price)[:CHARTED_SCENARIOS]
    changes = [
        {"name": describe(result.scenario), "change": result.recommendation.price - study.recommendation.price}
        for result in cheapest
    ]
    return changes if sum(bool(each["change"]) for each in changes) > 1 else []
