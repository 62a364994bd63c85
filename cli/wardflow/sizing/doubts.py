"""What would mislead if it were left unsaid: each reason why the purchase may be too low."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from wardflow.files import Day
from wardflow.files.values.names import Names
from wardflow.results.day import DayResult
from wardflow.sizing.charging import chargers_needed
from wardflow.sizing.results import ScenarioResult, Study
from wardflow.sizing.scenarios import describe
from wardflow.terminal import counted
from wardflow_schemas.day import Request
from wardflow_schemas.site import Site

SHOWN = 10
SHOWN_REASONS = 3


def input_doubts(site: Site, days: Mapping[str, Day]) -> Iterator[str]:
    """Those that are plain before any day is solved."""
    requests = [request for day in days.values() for request in day.requests]
    for noun, known, used in (
        ("place", Names(site.places), [name for request in requests for name in _places(request)]),
        ("cart type", Names(site.carts), [request.cart_type for request in requests]),
    ):
        if unknown := Counter(name for name in used if name not in known).most_common():
            names = [f"{name!r} ({counted(count, 'request')}{known.hint(name)})" for name, count in unknown]
            yield f"The site has no {noun} {_few(names, ', and no ')}."
    dates = Counter(day.date for day in days.values() if day.date)
    if twice := [name for name, day in days.items() if day.date and dates[day.date] > 1]:
        yield (
            f"Days that share a date are studied apart, not added up: {_few(twice)}. "
            "If one fleet is to do them together, put them in one file."
        )


def unsized_cart_types(site: Site, days: Iterable[DayResult]) -> tuple[str, ...]:
    """Those of which most orders leave it open when the cart comes back."""
    return tuple(name for name, share in _open_ended(site, days).items() if share > 0.5)


def _open_ended(site: Site, days: Iterable[DayResult]) -> dict[str, float]:
    """By cart type, the share of orders that go one way, and whose cart the study must take to be free at once."""
    if site.cart_reuse == "same-place":
        return {}
    requests = [request for day in days for request in day.accepted]
    orders = Counter(request.cart_type for request in requests)
    one_way = Counter(request.cart_type for request in requests if _is_one_way(request))
    return {
        name: one_way[name] / orders[name]
        for name, kind in site.carts.items()
        if one_way[name] and not kind.hold_minutes
    }


def _is_one_way(request: Request) -> bool:
    return len(request.tasks) == 1 and request.tasks[0].origin != request.tasks[0].destination


def result_doubts(study: Study) -> Iterator[str]:
    yield from _left_out(study)
    if shares := _open_ended(study.site, study.replays.values()):
        which = _few(f"{name} ({math.ceil(100 * share)}% of its orders)" for name, share in shares.items())
        lead = "One-way orders cannot size carts" if study.unsized_carts else "Some orders go one way"
        yield (
            f"{lead}: {which}. They do not say when the cart comes back, so it counts as free on delivery, and the "
            f"real need may be {'many times ' * bool(study.unsized_carts)}higher. Say how long a cart stays with "
            'hold_minutes, or add its return as a second task, or set cart_reuse = "same-place".'
        )
    if late := [day.name for day in study.days if not day.summary.misses_no_window]:
        yield f"No replay was wholly on time on {_few(late)}, so the need there may be understated."
    if ahead := [day for day in study.days if day.summary.history_days]:
        yield (
            f"The need of {counted(len(ahead), 'day')} counts on a dispatcher that looks ahead and sends idle AGVs to "
            "park, as Wardflow does with --history. Where many orders come without notice, another may need more AGVs."
        )
    bought, days = study.recommendation, len(study.days)
    if study.building and not study.building.reached:
        yield f"The figures are for {counted(bought.fleet.agvs, 'AGV')}, the largest fleet tried, which is not enough."
    elif study.misses_aim:
        yield f"The purchase misses the aim: it was on time on only {bought.days_served} of the {days} days tried."
    if unsure := [describe(other.scenario) for other in _other_scenarios(study) if other.misses(study.service_level)]:
        yield f"These were late in too many trial runs, so their prices may be too low: {_few(unsure, '; ')}."
    need = {day.name: day.fleet.agvs for day in study.days}
    for trial in study.fewer_agvs:
        if trial.agvs >= need[trial.day] and trial.summary.late:
            agvs, missed = counted(need[trial.day], "AGV"), counted(len(trial.summary.late), "late request")
            yield (
                f"The margin is thin: one replay of {trial.day} was on time with {agvs}, "
                f"but another, given {trial.agvs} from the start, had {missed}."
            )
    chargers = max(map(chargers_needed, study.replays.values()))
    if 0 < (has := sum(study.site.chargers.values())) < chargers:
        yield f"The site has {counted(has, 'charger')}, but a day's work takes at least {chargers} to charge for."
    if study.site.agv.battery or any(offer.result.site.agv.battery for offer in study.vendors):
        for offer in (offer for offer in study.vendors if not offer.result.site.agv.battery):
            yield f"The vendor {offer.vendor} gives no battery, so its price allows nothing for charging."


def _left_out(study: Study) -> Iterator[str]:
    base = study.scenarios[0]
    if base.left_out:
        requests = counted(base.requests, "request")
        yield f"The figures leave out {base.left_out:,} of the {requests}, which no fleet could serve."
        first: dict[str, str] = {}  # of each request, which may recur on many days
        for day, refusals in base.refused.items():
            for refusal in refusals:
                first.setdefault(
                    refusal.request, f"{refusal.request!r} is left out of the day {day!r}: {refusal.reason}"
                )
        yield from list(first.values())[:SHOWN_REASONS]
        if len(first) > SHOWN_REASONS:
            yield "Every request that is left out is in tables/refused.csv, with its reason."
    others = _other_scenarios(study)
    if worse := [
        f"{describe(other.scenario)} ({other.left_out:,})" for other in others if other.left_out > base.left_out
    ]:
        yield f"These leave out more requests, so they do less work for their price: {_few(worse, '; ')}."


def _other_scenarios(study: Study) -> list[ScenarioResult]:
    return [*study.scenarios[1:], *(offer.result for offer in study.vendors)]


def _places(request: Request) -> list[str]:
    return list(dict.fromkeys(place for task in request.tasks for place in (task.origin, task.destination)))


def _few(names: Iterable[str], separator: str = ", ") -> str:
    names = list(names)
    return separator.join(names[:SHOWN]) + (f", and {len(names) - SHOWN:,} more" if names[SHOWN:] else "")
