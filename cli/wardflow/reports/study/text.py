"""A study's answer in sentences, for the first page of its report and for the terminal."""

from wardflow.reports.common.format import percent, priced
from wardflow.reports.common.on_time import what_is_timed
from wardflow.reports.study import building_text
from wardflow.sizing.business import BusinessCase
from wardflow.sizing.purchase import Fleet, days_to_serve, smallest_serving
from wardflow.sizing.results import Study
from wardflow.sizing.simulated.results import BuildingSizing
from wardflow.terminal import counted


def fleet_in_words(fleet: Fleet) -> str:
    return f"{counted(fleet.agvs, 'AGV')} and {counted(fleet.cart_count, 'cart')}"


def headline(study: Study) -> str:
    bought, base = study.recommendation, study.scenarios[0]
    if not bought.fleet.agvs:
        cause = "no request can be served" if base.left_out else "the days hold no request"
        return f"No purchase can be recommended: {cause}"
    if study.on_time and not study.building:
        return f"The ideal building would need {fleet_in_words(bought.fleet)}"
    if study.building and not study.building.reached:
        return f"No fleet of up to {counted(bought.fleet.agvs, 'AGV')} starts {aim(study)} of the tasks on time"
    buts = []
    if base.left_out:
        were = "was" if base.left_out == 1 else "were"
        buts.append(f"{base.left_out:,} of the {base.requests:,} requests {were} left out")
    if unsized := study.unsized_carts:
        used = sum(map(bool, bought.fleet.carts.values()))
        which = "" if len(unsized) == used else f"the {unsized[0]} " if len(unsized) == 1 else "all the "
        buts.append(f"one-way orders cannot size {which}carts")
    if study.misses_aim:
        buts.append("it was late in its trial runs")
    but = f", but {', and '.join(buts)}" if buts else ""
    return f"Buy {fleet_in_words(bought.fleet)}, for {priced(bought.price, study.site.currency)}{but}"


def new_days_share(study: Study) -> str | None:
    """Rounded down. It is the only share of days that the first page gives."""
    share = study.recommendation.new_days_served
    return None if share is None else f"{int(100 * share + 1e-9)}%"


def answer(study: Study) -> str:
    bought, days = study.recommendation, len(study.days)
    if not bought.fleet.agvs:
        return "Mend the inputs, and run the study again."
    on_time = f"their {timed(study, plural=True)} were" if study.refused else f"every {timed(study)} was"
    served = _of_days(bought.days_served, days)
    replayed = f"In a trial run with just this fleet, {on_time} on time on {served} studied."
    if study.building and not study.building.reached:
        return _shortfall(study, study.building)
    if study.building:
        share = f"{'at least ' * (study.on_time != 1)}{aim(study)} of the {timed(study, plural=True)}"
        replayed = f"Simulated in the real building, it had {share} on time on {served} studied."
    scope = "What follows holds only for the other requests. " if study.refused else ""
    if bought.new_days_served is None:
        return f"{scope}{replayed} One day cannot tell how many new days it would serve: study more before buying."
    chance = f"about {new_days_share(study)} of" if bought.new_days_served else "few"
    expect = f"{scope}Expect it to be enough on {chance} new days. {replayed}"
    if bought.new_days_served >= study.service_level:
        return expect
    if days_to_serve(study.service_level, days) == days:
        return f"{expect} So few days leave that share unsure: study more before buying."
    remedy = (
        "study more days" if bought.days_served == days else "study more days, or set a higher aim with --service-level"
    )
    return f"{expect} For a higher share of new days, {remedy}."


def aim(study: Study) -> str:
    return f"{100 * (study.on_time or 1):g}%"


def _shortfall(study: Study, building: BuildingSizing) -> str:
    worst = building.days[building.hardest_day].summary
    flat = f", and {counted(len(worst.flat), 'AGV')} ran flat" if worst.flat else ""
    return (
        f"That many met the aim on {study.recommendation.days_served:,} of {counted(len(study.days), 'day')}. "
        f"On {building.hardest_day}, {percent(worst.on_time or 0)} of the tasks were on time{flat}. "
        "More AGVs will hardly help: widen the tightest windows, change the building, or lower --on-time."
    )


def _of_days(served: int, days: int) -> str:
    if served < days:
        return f"{served:,} of the {counted(days, 'day')}"
    return {1: "the one day", 2: "both days"}.get(days, f"all {days:,} days")


def timed(study: Study, *, plural: bool = False) -> str:
    return what_is_timed((request for day in study.replays.values() for request in day.requests), plural=plural)


def given_answer(study: Study) -> str:
    agvs = study.site.given_agvs(study.options.agvs)
    fleet = f"The given fleet of {counted(agvs, 'AGV')}" if agvs else "The given stock of carts"
    how = f"{aim(study)} on time" if study.building else "nothing late"
    return f"{fleet} serves {len(study.given_serves):,} of {counted(len(study.given), 'day')} with {how}."


def staff_answer(study: Study) -> str:
    """Empty if staff move no cart."""
    if not (moves := study.scenarios[0].staff_moves):
        return ""
    often = "once" if moves == 1 else f"{moves:,} times"
    assumed = f"It assumes that staff push an empty cart to its next job about {often} a day."
    if not (other := study.without_staff):
        return assumed
    price, more = priced(other.price, study.site.currency), round(other.price - study.recommendation.price, 2)
    if other.fleet == study.recommendation.fleet and not other.estimated_from:
        return f"{assumed} If AGVs carry those carts instead, the purchase is the same: {fleet_in_words(other.fleet)}."
    change = f"{priced(abs(more), study.site.currency)} {'less' if more < 0 else 'more'}"
    purchase = f"{fleet_in_words(other.fleet)}, for {price} ({change})"
    if not other.estimated_from:
        return f"{assumed} If AGVs carry those carts instead, buy {purchase}."
    return (
        f"{assumed} If AGVs carry those carts instead, it takes about {purchase}. That is an estimate from "
        f"{counted(other.estimated_from, 'day')}; --vary cart-reuse=carried works it out on all."
    )


def advice_answer(study: Study) -> str:
    """Empty unless wider windows spare an AGV on some day."""
    if not (advised := study.advised).days:
        return ""
    wait = f"If {counted(advised.requests, 'request')} may be up to {counted(advised.minutes, 'minute')} later"
    if advised.saves_an_agv:
        return f"{wait}, one AGV fewer is enough, which saves {priced(study.site.agv.cost, study.site.currency)}."
    return (
        f"{wait}, {counted(len(advised.days), 'day')} can do with an AGV fewer, but that is too few to buy one fewer."
    )


def additions(study: Study) -> list[str]:
    """Why the purchase is more than the days need, each taken alone."""
    if study.building:
        return list(building_text.reasons(study, study.building))
    days, fleet, found = study.days, study.recommendation.fleet, []
    if longer := sum(not day.alone.serves(day.overnight) for day in days if day.overnight):
        which = f"{counted(longer, 'day')} {'needs' if longer == 1 else 'need'}" if len(days) > 1 else "The day needs"
        found.append(f"{which} more, because carts or AGVs are still in use from the day before. That is included.")
    if any(day.charging_agvs > day.alone.agvs for day in days):
        others = [max(need.agvs for need in (day.alone, day.overnight, day.raised) if need) for day in days]
        if (spare := fleet.agvs - max(smallest_serving(others, study.service_level), 1)) > 0:
            found.append(f"{spare:,} of the AGVs {'is' if spare == 1 else 'are'} there so that others can charge.")
    if raised := sum(day.raised is not None for day in days):
        found.append(
            f"A purchase that seemed enough was late in a trial run on {counted(raised, 'day')}, so more is counted."
        )
    return found


def payback(case: BusinessCase) -> str:
    years = case.payback_years
    return "never" if years is None else "over 50 years" if years > 50 else f"{max(years, 0.1):.1f} years"


def business_answer(study: Study) -> str:
    """Empty without `[business]`."""
    if not (case := study.business):
        return ""
    wages, service, investment = (
        priced(amount, study.site.currency) for amount in (case.yearly_wages, case.yearly_service, case.investment)
    )
    saves = f"The AGVs take over about {case.hours_a_year:,} porter hours a year, worth {wages}"
    if case.payback_years is None:
        return f"{saves}. Their service costs {service} a year, so the investment of {investment} never pays back."
    upkeep = f", and cost {service} a year in service" if case.yearly_service else ""
    return f"{saves}{upkeep}. The investment of {investment} pays back in {payback(case)}."
