"""What a study prints when it ends."""

from wardflow.reports.common.aligned import aligned
from wardflow.reports.common.table import ReportTable
from wardflow.reports.study import money_tables, text
from wardflow.reports.study.building_tables import day_table
from wardflow.sizing.results import Study
from wardflow.terminal import counted


def closing_lines(study: Study) -> list[str]:
    lines = [f"{text.headline(study)}.", text.answer(study)]
    if study.warnings:
        lines.append("Read the warnings above before you rely on this.")
    if not study.recommendation.fleet.agvs:
        return lines
    lines += ["", *aligned(money_tables.purchase_table(study).without("days_served_percent")), ""]
    lines += [*text.additions(study), *filter(None, [text.staff_answer(study), text.business_answer(study)])]
    lines += [text.given_answer(study)] if study.given else []
    lines += [f"{text.advice_answer(study)} The report says which."] if study.advised.saves_an_agv else []
    lines.append("The price has no spare for breakdowns. The report's first page says what else is assumed.")
    agvs = [day.fleet.agvs for day in study.days]
    if study.building:
        lines += ["", *aligned(day_table(study).only("day", "tasks", "ideal_agvs", "on_time_percent", "met"))]
    elif len(sizes := sorted(set(agvs) - {0})) > 1:
        rows = [(size, f"{sum(need <= size for need in agvs):,} of {len(agvs):,} days") for size in sizes]
        lines += ["", *aligned(ReportTable({"agvs": "AGVs", "days": "Enough on"}, rows))]
    if study.vendors:
        lines += ["", *aligned(money_tables.vendor_table(study).without(*money_tables.DATA_SHEET))]
    if study.scenarios[1:]:
        what_ifs = money_tables.scenario_table(study).without("mean_agvs", "mean_carts", "dynamism_percent")
        lines += ["", *aligned(what_ifs)]
    if study.steps_resumed:
        lines += ["", f"Resumed: {counted(study.steps_resumed, 'step')} did not have to be done again."]
    return lines
