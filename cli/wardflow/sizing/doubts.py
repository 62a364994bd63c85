"""What would mislead if it were left unsaid: each reason why the purchase may be too low."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from wardflow.files import Day
from wardflow.files.values.names import Names
from wardflow.results.day import DayResult
from wardflow.sizing.charging import chargers_needed
from wardflow.sizing.purchase import days_to_serve
from wardflow.sizing.results import Study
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
    """A one-way order does not say when its cart comes back, so the study takes that cart to be free at once."""
    if site.cart_reuse == "same-place":
        return ()
    lead: Counter[str] = Counter()  # of one-way orders over the others
    for request in (request for day in days for request in day.accepted):
        lead[request.cart_type] += 1 if is_one_way(request) else -1
    return tuple(name for name, kind in site.carts.items() if lead[name] > 0 and not kind.hold_minutes)


def is_one_way(request: Request) -> bool:
    return len(request.tasks) == 1 and request.tasks[0].origin != request.tasks[0].destination


def result_doubts(study: Study) -> Iterator[str]:
    yield from _left_out(study)
    if study.unsized_carts:
        yield (
            f"One-way orders cannot size carts: most orders for {_few(study.unsized_carts)} carts do not say when the "
            "cart comes back, so it counts as free on delivery, and the real need may be many times higher. Say how "
            'long it stays with hold_minutes, or add its return as a second task, or set cart_reuse = "same-place".'
        )
    if late := [day.name for day in study.days if not day.summary.misses_no_window]:
        yield f"No replay was wholly on time on {_few(late)}, so the need there may be understated."
    bought, days = study.recommendation, len(study.days)
    if bought.fleet.agvs and bought.days_served < days_to_serve(study.service_level, days):
        yield f"The purchase misses the aim: its replays were on time on only {bought.days_served} of the {days} days."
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
            yield f"The vendor {offer.vendor} has no battery in the site file, so its fleet has no time to charge."


def _left_out(study: Study) -> Iterator[str]:
    base = study.scenarios[0]
    if base.left_out:
        requests = counted(base.requests, "request")
        yield f"No fleet can serve {base.left_out:,} of the {requests}, and the figures leave those out."
        first = {}  # of each request, which may recur on many days
        for day, refusals in base.refused.items():
            for refusal in refusals:
                first.setdefault(refusal.request, f"Left out on {day}: {refusal.request}: {refusal.reason}")
        yield from list(first.values())[:SHOWN_REASONS]
        if len(first) > SHOWN_REASONS:
            yield "Every request that is left out is in tables/refused.csv, with its reason."
    others = [*study.scenarios[1:], *(offer.result for offer in study.vendors)]
    if worse := [
        f"{describe(other.scenario)} ({other.left_out:,})" for other in others if other.left_out > base.left_out
    ]:
        yield f"These leave out more requests, so they do less work for their price: {_few(worse, '; ')}."


def _places(request: Request) -> list[str]:
    return list(dict.fromkeys(place for task in request.tasks for place in (task.origin, task.destination)))


def _few(names: Iterable[str], separator: str = ", ") -> str:
    names = list(names)
    return separator.join(names[:SHOWN]) + (f", and {len(names) - SHOWN:,} more" if names[SHOWN:] else "")
