"""What a run prints when it ends: its figures, and what went wrong."""

from collections.abc import Sequence

from wardflow.checker import TraceVerdict, Verdict
from wardflow.reports.common.format import number, percent, priced
from wardflow.reports.common.peak import UNDATED
from wardflow.reports.day.clock_changes import CLOCKS_CHANGE, clock_changes
from wardflow.results.day import DayResult
from wardflow.results.summary import LateRequest, LateReturn, Summary
from wardflow.terminal import counted, printed_width
from wardflow_schemas.clock import WallClock, short_clock
from wardflow_schemas.day import Refusal
from wardflow_schemas.trace import FlatBattery

SHOWN = 10  # of a list; summary.json has the rest
IDEAL_BUILDING = "This is the ideal building, where nobody waits for a lift or charges, and no time varies."

Row = tuple[str, str, str]


def closing_lines(result: DayResult) -> list[str]:
    summary, wall = result.summary, result.wall
    verb = "Simulated" if summary.simulated else "Planned with hindsight" if summary.options.hindsight else "Replayed"
    served = counted(summary.requests - len(summary.refused), "request")
    lines = [f"{verb}: {served} ({counted(summary.tasks, 'task')}) at {summary.site}.", ""]
    lines += [*table(_rows(summary, result.site.currency)), *_bound_lines(summary, wall)]
    lines += ["", *waiting] if (waiting := _parking_lines(result)) else []
    lines += ["", CLOCKS_CHANGE] if clock_changes(result) else []
    lines += flat_lines(summary.flat or (), summary.unfinished or (), wall, limit=SHOWN)
    lines += trouble_lines(summary.refused, summary.late, summary.late_returns, limit=SHOWN)
    ignored = [f"{entry.incident.kind}: {entry.reason}" for entry in summary.ignored_incidents]
    lines += listed("Incidents without effect", ignored, SHOWN)
    lines += listed("Solves that failed, which may have made the plan dearer", summary.solve_failures, SHOWN)
    return lines + listed("Broken rules", summary.broken_rules, SHOWN)


def _parking_lines(result: DayResult) -> list[str]:
    days, parks = result.summary.history_days, sum(move.purpose == "park" for move in result.moves)
    said = [f"It looked ahead with a history of {counted(days, 'day')}."] if days else []
    said += [f"AGVs were sent to park {counted(parks, 'time')}, which counts as empty travel."] if parks else []
    return said


def figure_rows(figures: Verdict | Summary, currency: str) -> list[Row]:
    return [
        ("AGVs", f"{figures.agvs:,}", ""),
        ("Carts", f"{figures.carts:,}", ""),
        *((f"  {name}", f"{count:,}", "") for name, count in figures.carts_by_type.items()),
        ("Cart cost", priced(figures.cart_cost, currency), ""),
        ("Cart moves", f"{figures.cart_moves:,}", "by staff, between requests" if figures.cart_moves else ""),
        ("Empty travel", f"{figures.empty_travel_seconds:,} s", _rounded(figures.empty_travel_seconds)),
        ("Total cost", priced(figures.cost, currency), ""),
    ]


def trace_rows(figures: TraceVerdict | Summary) -> list[Row]:
    worst, lowest = figures.worst_late_seconds, figures.lowest_battery or 0
    rows = [("On time", percent(figures.on_time or 0), f"of the tasks; at worst {_exact(worst)} late" if worst else "")]
    if figures.rides:
        waited = figures.lift_wait_seconds if isinstance(figures, Summary) else None
        note = f"each after a wait of {waited / figures.rides:.0f} s on average" if waited else ""
        rows.append(("Lift rides", f"{figures.rides:,}", note))
    if lowest < 1:
        rows.append(("Lowest battery", percent(lowest), f"with {counted(figures.charges or 0, 'charge')}"))
    return rows


def flat_lines(
    flat: Sequence[FlatBattery], unfinished: Sequence[str], wall: WallClock = UNDATED, limit: int | None = None
) -> list[str]:
    stopped = [f"{each.agv}: at {wall.spell(int(each.at))}, near {each.place}" for each in flat]
    return [*listed("Ran flat and stopped", stopped, limit), *listed("Never finished", unfinished, limit)]


def table(rows: Sequence[Row]) -> list[str]:
    left, right = max(printed_width(row[0]) for row in rows), max(len(row[1]) for row in rows)
    return [
        f"  {name}{' ' * (left - printed_width(name))}  {value:>{right}}  {note}".rstrip() for name, value, note in rows
    ]


def trouble_lines(
    refused: Sequence[Refusal], late: Sequence[LateRequest], returns: Sequence[LateReturn], limit: int | None = None
) -> list[str]:
    delays = [f"{entry.request}: task {entry.task} starts {_exact(entry.seconds)} late" for entry in late]
    return [
        *listed("Refused", [f"{refusal.request}: {refusal.reason}" for refusal in refused], limit),
        *listed("Late", delays, limit),
        *listed(
            "Back after the depot closes", [f"{entry.agv}: by {_exact(entry.seconds)}" for entry in returns], limit
        ),
    ]


def listed(title: str, items: Sequence[str], limit: int | None = None) -> list[str]:
    if not items:
        return []
    shown = [f"  {item}" for item in items[:limit]]
    rest = [f"  and {len(items) - len(shown):,} more, in summary.json"] if len(shown) < len(items) else []
    return ["", f"{title} ({len(items):,}):", *shown, *rest]


def _rows(summary: Summary, currency: str) -> list[Row]:
    notes = _bound_notes(summary)
    if summary.given_agvs:
        notes["AGVs"] = "; ".join(filter(None, [f"of {summary.given_agvs:,} given", notes.get("AGVs")]))
    for name, extra in summary.extra_carts.items():
        notes[f"  {name}"] = f"{extra:,} more than the site has"
    rows = trace_rows(summary) if summary.simulated else []
    rows += [(name, value, notes.get(name, note)) for name, value, note in figure_rows(summary, currency)]
    if summary.events and not summary.options.hindsight:
        times = summary.reoptimization_seconds
        rows.append(
            ("Events", f"{summary.events:,}", f"planned again in {times.mean:.2f} s each, 95% within {times.p95:.2f} s")
        )
    if struck := sum(not incident.kind.endswith("-back") for incident in summary.incidents):
        rows.append(("Incidents", f"{struck:,}", f"95% repaired within {summary.repair_seconds.p95:.2f} s"))
    if summary.exact_gap is not None:
        note = "the exact model ran out of time" if summary.exact_gap else "the exact model was solved to the end"
        rows.append(("Exact gap", f"{summary.exact_gap:.2%}", note))
    return rows


def _bound_notes(summary: Summary) -> dict[str, str]:
    bounds, gap = summary.bounds, summary.gap
    if not bounds or not gap:
        return {}

    def note(above: float, bound: float) -> str:
        return f"{number(above)} above the lower bound of {number(bound)}" if above else "proven minimal"

    notes = {"AGVs": note(gap.agvs, bounds.agvs), "Cart cost": note(gap.cart_cost, bounds.cart_cost)}
    for name, count in summary.carts_by_type.items():
        least = bounds.carts_by_type.get(name, 0)
        if count == least or gap.cart_cost:  # otherwise the type is free, so the search did not save on it
            notes[f"  {name}"] = note(count - least, least)
    return notes


def _bound_lines(summary: Summary, wall: WallClock) -> list[str]:
    bounds = summary.bounds
    if not bounds or not bounds.peak:
        return []
    peak, fleet = bounds.peak, counted(bounds.agvs, "AGV")
    stretch = f"from {short_clock(wall.shown(peak.start))} to {short_clock(wall.shown(peak.end))}"
    lines = [
        "",
        f"No plan is on time with fewer than {fleet}, because of {counted(len(peak.tasks), 'task')} {stretch}.",
    ]
    if summary.incidents:
        lines.append("That holds for the day without incidents, so it proves nothing about this schedule.")
    return lines


def _exact(seconds: int) -> str:
    parts = zip((seconds // 3600, seconds // 60 % 60, seconds % 60), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def _rounded(seconds: int) -> str:
    return f"about {_exact(round(seconds / 60) * 60)}" if seconds >= 120 else ""
