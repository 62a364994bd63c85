"""The tables of a study by simulation."""

from itertools import accumulate

from wardflow.reports.common.building import building_tables
from wardflow.reports.common.table import Cell, ReportTable, minutes
from wardflow.reports.study import money_tables
from wardflow.reports.study.building_text import CAUSES, upgrade_name
from wardflow.reports.study.tables import refused_table
from wardflow.sizing.results import Study
from wardflow.sizing.simulated.attempt import meets


def real_tables(study: Study) -> dict[str, ReportTable]:
    """By file name."""
    assert study.building
    day = study.building.days[study.building.hardest_day]
    tables = {
        "purchase": money_tables.purchase_table(study).without("days_served_percent"),
        "steps": step_table(study),
        "upgrades": upgrade_table(study),
        "scenarios": scenario_table(study),
        "given-fleet": day_table(study, given=True),
        "refused": refused_table(study),
        "business-case": money_tables.business_table(study),
        "vendors": money_tables.vendor_table(study),
    } | (building_tables(day.site, day.trace, day.wall) if day.trace else {})
    named = {f"tables/{name}.csv": table for name, table in tables.items() if table.rows}
    return {"study.csv": day_table(study)} | named


def scenario_table(study: Study) -> ReportTable:
    """Without a mean day's need, which is known only for the ideal building."""
    return money_tables.scenario_table(study).without("mean_agvs", "mean_carts")


def step_table(study: Study) -> ReportTable:
    steps = study.building.steps if study.building else {}
    rows = [
        (CAUSES[cause].capitalize(), agvs, total, agvs * study.site.agv.cost)
        for (cause, agvs), total in zip(steps.items(), accumulate(steps.values()), strict=True)
    ]
    columns = {"cause": "For", "agvs": "AGVs", "agvs_so_far": "So far", "price": "Price"}
    return ReportTable(columns, rows).priced_in(study.site.currency, "price")


def upgrade_table(study: Study) -> ReportTable:
    rows: list[tuple[Cell, ...]] = [
        (
            upgrade_name(each),
            each.agvs or "none is enough",
            *(("", "") if each.saves is None else (each.saves, each.saves * study.site.agv.cost)),
        )
        for each in (study.building.upgrades if study.building else ())
    ]
    columns = {"change": "Change", "agvs": "AGVs to buy", "agvs_saved": "AGVs saved", "worth": "Worth"}
    return ReportTable(columns, rows).priced_in(study.site.currency, "worth")


def day_table(study: Study, *, given: bool = False) -> ReportTable:
    """Each day with the recommended AGVs, or with the given ones."""
    assert study.building and study.on_time
    ideal, rows = {day.name: day.summary.agvs for day in study.days}, []
    for name, day in (study.building.given if given else study.building.days).items():
        summary = day.summary
        met = name in study.given_serves if given else meets(summary, study.on_time)
        rows.append(
            (
                *(name, summary.tasks, ideal[name], summary.given_agvs or 0, summary.carts),
                *(round(100 * (summary.on_time or 0), 2), minutes(summary.worst_late_seconds or 0)),
                round((summary.lift_wait_seconds or 0) / (summary.rides or 1)),
                *(round(100 * (summary.lowest_battery or 0)), "yes" if met else "no"),
            )
        )
    columns = {"day": "Day", "tasks": "Tasks", "ideal_agvs": "AGVs if ideal", "agvs": "AGVs", "carts": "Carts used"}
    columns |= {"on_time_percent": "On time, %", "most_late_minutes": "Longest delay, min"}
    columns |= {"lift_wait_seconds": "Mean wait for a lift, s", "lowest_battery_percent": "Lowest battery, %"}
    site = study.building.days[study.building.hardest_day].site
    absent = ["lift_wait_seconds"] * (not site.lifts) + ["lowest_battery_percent"] * (not site.agv.battery)
    return ReportTable(columns | {"met": "Aim met"}, rows).without(*absent)
