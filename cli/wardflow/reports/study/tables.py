"""A study's tables of days and fleets, and the list of all that it writes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from wardflow.files.values.weekdays import WEEKDAYS
from wardflow.reports.common.peak import trip
from wardflow.reports.common.table import Cell, ReportTable, minutes, percentage
from wardflow.reports.study import money_tables, use
from wardflow.results.summary import Summary
from wardflow.sizing.purchase import Fleet, smallest_serving
from wardflow.sizing.results import DayNeed, Study
from wardflow.sizing.scenarios import flags, shown
from wardflow_schemas.site import Site


def study_tables(study: Study) -> dict[str, ReportTable]:
    """By file name."""
    tables = {
        "purchase": money_tables.purchase_table(study),
        "coverage": coverage_table(study),
        "scenarios": money_tables.scenario_table(study),
        "fewer-agvs": fewer_table(study),
        "advice": advice_table(study),
        "reserve": reserve_table(study),
        "given-fleet": given_table(study),
        "refused": refused_table(study),
        "business-case": money_tables.business_table(study),
        "vendors": money_tables.vendor_table(study),
        "use-by-hour": use.hourly_table(study),
        "carts-by-place": use.standing_table(study),
    }
    return {"study.csv": study_csv(study)} | {
        f"tables/{name}.csv": table for name, table in tables.items() if table.rows
    }


def _served(needs: Sequence[int], count: int) -> float:
    return percentage(sum(need <= count for need in needs), len(needs))


def size_table(needs: Sequence[int], heading: str) -> ReportTable:
    """Tables 9 and 10 of Aziez, Côté and Coelho."""
    days = Counter(needs)
    rows = [(size, days[size], sum(need <= size for need in needs), _served(needs, size)) for size in sorted(days)]
    return ReportTable(
        {
            "count": heading,
            "days": "Days that need that many",
            "days_served": "Days served",
            "days_served_percent": "% of days",
        },
        rows,
    )


def coverage_table(study: Study) -> ReportTable:
    needs = {"agvs": [day.fleet.agvs for day in study.days], "carts": [day.fleet.cart_count for day in study.days]}
    needs |= {f"carts: {kind}": counts for kind, counts in study.cart_needs.items()}
    rows = [(item, *row) for item, counts in needs.items() for row in size_table(counts, item).rows]
    return ReportTable({"item": "Item"} | size_table([], "Count").columns, rows)


def cart_range_table(study: Study) -> ReportTable:
    level, bought = study.service_level, study.recommendation.fleet.carts
    rows = [
        (kind, min(needs), smallest_serving(needs, 0.5), smallest_serving(needs, level), max(needs), bought[kind])
        for kind, needs in study.cart_needs.items()
    ]
    return ReportTable(
        {"cart_type": "Cart type", "least": "Lightest day", "median": "Middle day"}
        | {"at_level": "If it were the only type", "most": "Heaviest day", "buy": "Buy"},
        rows,
    )


_DAY_COLUMNS = {
    "day": "Day",
    "requests": "Requests",
    "refused": "Left out",
    "bound_agvs": "AGVs, proven least",
    "hindsight_agvs": "AGVs, all known ahead",
    "agvs": "AGVs needed",
    "carts": "Carts needed",
    "cart_cost": "Cart price",
}


def _day_row(day: DayNeed, site: Site) -> tuple[Cell, ...]:
    summary, need = day.summary, day.fleet
    agvs = summary.bounds.agvs if summary.bounds else "", day.hindsight_agvs, need.agvs
    return day.name, summary.requests, len(summary.refused), *agvs, need.cart_count, Fleet(0, need.carts).price(site)


def _more_for(day: DayNeed) -> str:
    """Why the day needs more than its own replay uses."""
    causes = {"the day before": day.overnight, "charging": Fleet(day.charging_agvs, {}), "a late replay": day.raised}
    return ", ".join(cause for cause, need in causes.items() if need and not day.alone.serves(need))


def day_table(study: Study) -> ReportTable:
    def served(day: DayNeed) -> str:
        if day.name in study.scenarios[0].confirmed:
            return "yes"
        return (
            "late" if fleet.serves(day.fleet) else "too few carts" if day.fleet.agvs <= fleet.agvs else "too few AGVs"
        )

    fleet, weekdays = study.recommendation.fleet, {name: WEEKDAYS[at][:3] for name, at in study.weekdays.items()}
    rows = [(weekdays.get(day.name, ""), *_day_row(day, study.site), _more_for(day), served(day)) for day in study.days]
    table = ReportTable(
        {"weekday": "Weekday"} | _DAY_COLUMNS | {"more_for": "Needs more for", "served": "Served"}, rows
    )
    unused = [name for name in ("weekday", "refused", "bound_agvs", "more_for") if not any(table.column(name))]
    return table.priced_in(study.site.currency, "cart_cost").without(*unused, *["served"] * (not fleet.agvs))


def refused_table(study: Study) -> ReportTable:
    rows = [(day, refusal.request, refusal.reason) for day, refusals in study.refused.items() for refusal in refusals]
    return ReportTable({"day": "Day", "request": "Request", "reason": "Reason"}, rows)


def study_csv(study: Study) -> ReportTable:
    """A row for each scenario and day."""
    varied = list(study.scenarios[-1].scenario)
    more = ["bound_cart_cost", "given_agvs", "opened_agvs", "late", "tasks", "dynamism_percent"]
    more += ["empty_travel_seconds", "cart_moves", "cost", *(f"carts: {kind}" for kind in study.site.carts)]
    more += ["agvs_alone", "carts_alone", "more_for"]
    rows = []
    for result in study.scenarios:
        values = [shown(result.scenario.get(name, "")) for name in varied]
        for day in result.days:
            summary = day.summary
            rows.append(
                (
                    *(flags(result.scenario), *values, *_day_row(day, study.site)),
                    *(summary.bounds.cart_cost if summary.bounds else "", summary.given_agvs or "", day.opened_agvs),
                    *(len(summary.late), summary.tasks, percentage(day.on_demand, summary.requests)),
                    *(summary.empty_travel_seconds, summary.cart_moves, summary.cost),
                    *(day.fleet.carts.get(kind, 0) for kind in study.site.carts),
                    *(summary.agvs, summary.carts, _more_for(day)),
                )
            )
    return ReportTable({name: name for name in ["scenario", *varied, *_DAY_COLUMNS, *more]}, rows)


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
    return ReportTable(
        {"agvs": "AGVs", "saving": "Saves", "day": "Day", "need": "It needs"} | _LATE_COLUMNS, rows
    ).priced_in(study.site.currency, "saving")


def reserve_table(study: Study) -> ReportTable:
    agvs, price = study.recommendation.fleet.agvs, study.site.agv.cost
    rows = [
        (fleet - agvs, fleet, (fleet - agvs) * price, *_lateness([t.summary for t in study.reserve if t.agvs == fleet]))
        for fleet in sorted({trial.agvs for trial in study.reserve})
    ]
    return ReportTable({"reserve": "Spare", "agvs": "AGVs", "extra_price": "Adds"} | _LATE_COLUMNS, rows).priced_in(
        study.site.currency, "extra_price"
    )


def given_table(study: Study) -> ReportTable:
    rows = [
        (
            *(name, result.summary.agvs, result.summary.carts, sum(result.summary.extra_carts.values())),
            *_lateness([result.summary]),
            "yes" if name in study.given_serves else "no",
        )
        for name, result in study.given.items()
    ]
    columns = {"day": "Day", "agvs": "AGVs used", "carts": "Carts used", "extra_carts": "Carts lacking"}
    served = {"served": f"Enough, with the day before{' and charging' if study.site.agv.battery else ''}"}
    return ReportTable(columns | _LATE_COLUMNS | served, rows)


def advice_table(study: Study) -> ReportTable:
    rows = [
        (
            name,
            request.id,
            request.cart_type,
            *trip(request.tasks[0], study.replays[name].wall),
            advice.minutes[request.id],
        )
        for name, advice in study.advice.items()
        for request in study.replays[name].requests
        if request.id in advice.minutes
    ]
    return ReportTable(
        {"day": "Day", "request": "Request", "cart_type": "Cart type", "from": "First goes from", "to": "To"}
        | {"earliest": "Pickup from", "latest": "Pickup by", "extra_minutes": "Allow more, min"},
        rows,
    )


def standing_advice_table(study: Study) -> ReportTable:
    """A request that recurs has one row, with the most minutes that any day asks of it."""
    daily = advice_table(study).without("day")
    asked: dict[tuple[Cell, ...], list[Cell]] = defaultdict(list)
    for *request, extra in daily.rows:
        asked[tuple(request)].append(extra)
    rows = [(*request, max(extras, key=float), len(extras)) for request, extras in asked.items()]
    return ReportTable(daily.columns | {"days": "Days that need it"}, rows)
