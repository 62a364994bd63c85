"""A study's tables of prices: the purchase, the business case, the vendors and the what-ifs."""

from statistics import fmean

from wardflow.reports.common.table import Cell, ReportTable, percentage
from wardflow.reports.study import text
from wardflow.sizing.business import BusinessCase
from wardflow.sizing.purchase import Fleet, purchase
from wardflow.sizing.results import Offer, Study
from wardflow.sizing.scenarios import describe

OTHER_LEVELS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1)
DATA_SHEET = ("unit_price", "speed", "handling_seconds", "battery_minutes")  # of the vendors' columns


def purchase_table(study: Study) -> ReportTable:
    fleet, site, needs = study.recommendation.fleet, study.site, [day.fleet for day in study.days]
    items = [("AGVs", fleet.agvs, site.agv.cost, [need.agvs for need in needs])]
    items += [
        (f"Carts: {kind}", fleet.carts[kind], site.carts[kind].cost, counts)
        for kind, counts in study.cart_needs.items()
    ]
    rows: list[tuple[Cell, ...]] = [
        (item, count, percentage(sum(need <= count for need in counts), len(counts)), price, round(count * price, 2))
        for item, count, price, counts in items
    ]
    together = percentage(study.recommendation.days_served, len(needs))
    return ReportTable(
        {"item": "Item", "count": "Buy", "days_served_percent": "Days served, %"}
        | {"unit_price": "Price of one", "price": "Price"},
        [*rows, ("All together", "", together, "", study.recommendation.price)],
    ).priced_in(site.currency, "unit_price", "price")


def other_purchases(study: Study) -> list[tuple[int, Fleet]]:
    """What other service levels would buy, each once, with the days that it is enough for."""
    needs = [day.fleet for day in study.days]
    fleets = [purchase(needs, level, study.site) for level in sorted({*OTHER_LEVELS, study.service_level})]
    return [(sum(map(fleet.serves, needs)), fleet) for at, fleet in enumerate(fleets) if fleet not in fleets[:at]]


def level_table(study: Study, options: list[tuple[int, Fleet]]) -> ReportTable:
    prices = [fleet.price(study.site) for _, fleet in options]
    rows = [
        (days, fleet.agvs, fleet.cart_count, price, round(price - study.recommendation.price, 2))
        for (days, fleet), price in zip(options, prices, strict=True)
    ]
    columns = {"days": "Days served", "agvs": "AGVs", "carts": "Carts", "price": "Price", "price_change": "Change"}
    return ReportTable(columns, rows).priced_in(study.site.currency, "price", "price_change")


def business_table(study: Study) -> ReportTable:
    case, rows = study.business, list[tuple[Cell, ...]]()
    if case:
        rows += [("AGVs and carts", "once", case.price), ("Installation", "once", case.installation)]
        rows += [
            ("Investment in all", "once", case.investment),
            ("Porters' wages saved", "each year", case.yearly_wages),
        ]
        rows += [("Service", "each year", 0 - case.yearly_service), ("Net saving", "each year", case.yearly_saving)]
    columns = {"item": "Item", "when": "When", "amount": "Amount"}
    return ReportTable(columns, rows).priced_in(study.site.currency, "amount")


def vendor_table(study: Study) -> ReportTable:
    """A row for the site's own `[agv]`, then one for each vendor."""
    offers = [Offer("As in the site file", study.scenarios[0], study.business), *study.vendors] if study.vendors else []
    rows = []
    for offer in offers:
        agv, bought = offer.result.site.agv, offer.result.recommendation
        battery = f"{agv.battery.run_minutes:g} / {agv.battery.charge_minutes:g}" if agv.battery else "not given"
        rows.append(
            (
                *(offer.vendor, agv.cost, agv.speed, agv.handling_seconds, battery),
                *(bought.fleet.agvs, bought.fleet.cart_count, bought.price, offer.result.left_out),
                *_running(offer.business),
            )
        )
    table = ReportTable(
        {"vendor": "Vendor", "unit_price": "Price of one", "speed": "Speed, m/s", "handling_seconds": "Handling, s"}
        | {"battery_minutes": "Runs / charges, min", "agvs": "AGVs", "carts": "Carts", "price": "Total price"}
        | {"refused": "Left out", "installation": "Installation", "yearly_service": "Service a year"}
        | {"payback": "Pays back in"},
        rows,
    ).priced_in(study.site.currency, "unit_price", "price", "installation", "yearly_service")
    return table if study.business else table.without("installation", "yearly_service", "payback")


def _running(case: BusinessCase | None) -> tuple[Cell, ...]:
    return (case.installation, case.yearly_service, text.payback(case)) if case else ("", "", "")


def scenario_table(study: Study) -> ReportTable:
    rows = []
    for result in study.scenarios:
        bought, needs = result.recommendation, [day.fleet for day in result.days]
        rows.append(
            (
                *(describe(result.scenario), bought.fleet.agvs, bought.fleet.cart_count, bought.price),
                round(bought.price - study.recommendation.price, 2),
                round(fmean(need.agvs for need in needs), 1),
                round(fmean(need.cart_count for need in needs), 1),
                round(100 * result.dynamism, 1),
                result.left_out,
            )
        )
    return ReportTable(
        {"scenario": "Scenario", "agvs": "AGVs to buy", "carts": "Carts to buy", "price": "Price"}
        | {"price_change": "Change", "mean_agvs": "AGVs, mean day", "mean_carts": "Carts, mean day"}
        | {"dynamism_percent": "Ordered during the day, %", "refused": "Left out"},
        rows,
    ).priced_in(study.site.currency, "price", "price_change")
