"""The tables of a study's report."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from wardflow.reports.common.peak import trip
from wardflow.reports.common.table import Cell, ReportTable, minutes, percentage
from wardflow.results.summary import Summary
from wardflow.sizing.purchase import smallest_serving
from wardflow.sizing.results import DayNeed, Study
from wardflow.sizing.scenarios import describe, flags, shown


def study_tables(study: Study) -> dict[str, ReportTable]:
    """By file name."""
    tables = {
        "purchase": purchase_table(study),
        "coverage": coverage_table(study),
        "scenarios": scenario_table(study),
        "fewer-agvs": fewer_table(study),
        "advice": advice_table(study),
        "reserve": reserve_table(study),
        "given-fleet": given_table(study),
    }
    return {"study.csv": study_csv(study)} | {
        f"tables/{name}.csv": table for name, table in tables.items() if table.rows
    }


def cart_needs(study: Study) -> dict[str, list[int]]:
    """Each day's need, for each type that some day uses."""
    needs = {kind: [day.summary.carts_by_type.get(kind, 0) for day in study.days] for kind in study.site.carts}
    return {kind: counts for kind, counts in needs.items() if any(counts)}


def purchase_table(study: Study) -> ReportTable:
    fleet, site = study.recommendation.fleet, study.site
    items = [("AGVs", fleet.agvs, site.agv.cost, [day.summary.agvs for day in study.days])]
    items += [
        (f"Carts: {kind}", fleet.carts[kind], site.carts[kind].cost, needs) for kind, needs in cart_needs(study).items()
    ]
    rows: list[tuple[Cell, ...]] = [
        (item, count, _served(needs, count), price, round(count * price, 2)) for item, count, price, needs in items
    ]
    together = percentage(study.recommendation.days_served, len(study.days))
    return ReportTable(
        {"item": "Item", "count": "Buy", "days_served_percent": "Days served, %"}
        | {"unit_price": "Price of one", "price": "Price"},
        [*rows, ("All together", "", together, "", study.recommendation.price)],
    )


def _served(needs: Sequence[int], count: int) -> float:
    return percentage(sum(need <= count for need in needs), len(needs))


def size_table(needs: Sequence[int], heading: str) -> ReportTable:
    """Tables 9 and 10 of Aziez, Côté and Coelho."""
    days = Counter(needs)
    rows = [(size, days[size], sum(need <= size for need in needs), _served(needs, size)) for size in sorted(days)]
    return ReportTable(
        {"count": heading, "days": "Needed on", "days_served": "Enough on"} | {"days_served_percent": "% of days"},
        rows,
    )


def coverage_table(study: Study) -> ReportTable:
    needs = {"agvs": [day.summary.agvs for day in study.days], "carts": [day.summary.carts for day in study.days]}
    needs |= {f"carts: {kind}": counts for kind, counts in cart_needs(study).items()}
    rows = [(item, *row) for item, counts in needs.items() for row in size_table(counts, item).rows]
    return ReportTable({"item": "Item"} | size_table([], "Count").columns, rows)


def cart_range_table(study: Study) -> ReportTable:
    level, bought = study.service_level, study.recommendation.fleet.carts
    rows = [
        (kind, min(needs), smallest_serving(needs, 0.5), smallest_serving(needs, level), max(needs), bought[kind])
        for kind, needs in cart_needs(study).items()
    ]
    return ReportTable(
        {"cart_type": "Cart type", "least": "Lightest day", "median": "Middle day"}
        | {"at_level": "For the aim alone", "most": "Heaviest day", "buy": "Buy"},
        rows,
    )


_DAY_COLUMNS = {
    "day": "Day",
    "requests": "Requests",
    "refused": "Refused",
    "bound_agvs": "Fewest AGVs possible",
    "hindsight_agvs": "In hindsight",
    "agvs": "As it happens",
    "carts": "Carts",
    "cart_cost": "Cart price",
}


def _day_row(day: DayNeed) -> tuple[Cell, ...]:
    summary = day.summary
    agvs = summary.bounds.agvs if summary.bounds else "", day.hindsight_agvs, summary.agvs
    return day.name, summary.requests, len(summary.refused), *agvs, summary.carts, summary.cart_cost


def day_table(study: Study) -> ReportTable:
    fleet = study.recommendation.fleet
    rows = [
        (
            *_day_row(day),
            "yes" if fleet.serves(day.fleet) else "too few carts" if day.fleet.agvs <= fleet.agvs else "too few AGVs",
        )
        for day in study.days
    ]
    return ReportTable(_DAY_COLUMNS | {"served": "Served"}, rows)


def study_csv(study: Study) -> ReportTable:
    """A row for each scenario and day."""
    varied = list(study.scenarios[-1].scenario)
    more = ["bound_cart_cost", "given_agvs", "opened_agvs", "late", "tasks", "dynamism_percent"]
    more += ["empty_travel_seconds", "cart_moves", "cost", *(f"carts: {kind}" for kind in study.site.carts)]
    rows = []
    for result in study.scenarios:
        values = [shown(result.scenario.get(name, "")) for name in varied]
        for day in result.days:
            summary = day.summary
            rows.append(
                (
                    *(flags(result.scenario), *values, *_day_row(day)),
                    *(summary.bounds.cart_cost if summary.bounds else "", summary.given_agvs or "", day.opened_agvs),
                    *(len(summary.late), summary.tasks, percentage(day.on_demand, summary.requests)),
                    *(summary.empty_travel_seconds, summary.cart_moves, summary.cost),
                    *(summary.carts_by_type.get(kind, 0) for kind in study.site.carts),
                )
            )
    return ReportTable({name: name for name in ["scenario", *varied, *_DAY_COLUMNS, *more]}, rows)


def scenario_table(study: Study) -> ReportTable:
    rows = []
    for result in study.scenarios:
        bought, summaries = result.recommendation, [day.summary for day in result.days]
        rows.append(
            (
                *(describe(result.scenario), bought.fleet.agvs, bought.fleet.cart_count, bought.price),
                round(bought.price - study.recommendation.price, 2),
                round(fmean(summary.agvs for summary in summaries), 1),
                round(fmean(summary.carts for summary in summaries), 1),
                round(100 * result.dynamism, 1),
                sum(len(summary.refused) for summary in summaries),
            )
        )
    return ReportTable(
        {"scenario": "Scenario", "agvs": "AGVs to buy", "carts": "Carts to buy", "price": "Price"}
        | {"price_change": "Change", "mean_agvs": "AGVs, mean day", "mean_carts": "Carts, mean day"}
        | {"dynamism_percent": "On demand, %", "refused": "Refused"},
        rows,
    )


_LATE_COLUMNS = {
    "late_requests": "Late requests",
    "on_time_percent": "On time, %",
    "mean_late_minutes": "Mean delay, min",
    "most_late_minutes": "Longest delay, min",
}


def _lateness(summaries: Sequence[Summary]) -> tuple[Cell, ...]:
    late = [item.seconds for summary in summaries for item in summary.late]
    served = sum(summary.requests - len(summary.refused) for summary in summaries)
    on_time = min(percentage(served - len(late), served), 99.9) if late else 100.0
    return len(late), on_time, minutes(fmean(late or [0])), minutes(max(late, default=0))


def fewer_table(study: Study) -> ReportTable:
    agvs, price = study.recommendation.fleet.agvs, study.site.agv.cost
    rows = [
        (
            trial.agvs,
            (agvs - trial.agvs) * price,
            trial.day,
            study.replays[trial.day].summary.agvs,
            *_lateness([trial.summary]),
        )
        for trial in study.fewer_agvs
    ]
    return ReportTable({"agvs": "AGVs", "saving": "Saves", "day": "Day", "need": "It needs"} | _LATE_COLUMNS, rows)


def reserve_table(study: Study) -> ReportTable:
    agvs, price = study.recommendation.fleet.agvs, study.site.agv.cost
    rows = [
        (fleet - agvs, fleet, (fleet - agvs) * price, *_lateness([t.summary for t in study.reserve if t.agvs == fleet]))
        for fleet in sorted({trial.agvs for trial in study.reserve})
    ]
    return ReportTable({"reserve": "In reserve", "agvs": "AGVs", "extra_price": "Adds"} | _LATE_COLUMNS, rows)


def given_table(study: Study) -> ReportTable:
    rows = [
        (
            name,
            result.summary.agvs,
            result.summary.carts,
            sum(result.summary.extra_carts.values()),
            *_lateness([result.summary]),
        )
        for name, result in study.given.items()
    ]
    columns = {"day": "Day", "agvs": "AGVs used", "carts": "Carts used", "extra_carts": "Carts lacking"}
    return ReportTable(columns | _LATE_COLUMNS, rows)


def advice_table(study: Study) -> ReportTable:
    rows = [
        (name, request.id, request.cart_type, *trip(request.tasks[0]), advice.minutes[request.id])
        for name, advice in study.advice.items()
        for request in study.replays[name].requests
        if request.id in advice.minutes
    ]
    return ReportTable(
        {"day": "Day", "request": "Request", "cart_type": "Cart type", "from": "First goes from", "to": "To"}
        | {"earliest": "Earliest", "latest": "Latest", "extra_minutes": "Allow more, min"},
        rows,
    )
