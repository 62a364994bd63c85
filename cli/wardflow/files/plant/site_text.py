"""A drafted site as the text of its two files."""

import json
import textwrap
from collections.abc import Iterator

from wardflow.files.plant.draft import SiteDraft
from wardflow.files.site.corridors import COLUMNS
from wardflow.files.tables.writing import csv_text
from wardflow_schemas.printable import printable

GUESSED_SETTINGS = "The time zone, prices and handling times, and all else that site.toml marks as a guess."
RESERVE_MARGIN = 0.05  # above the level at which the kernel stops giving a vehicle work


def site_files(draft: SiteDraft) -> dict[str, str]:
    rows = sorted(
        (
            each.origin,
            each.destination,
            each.metres,
            "yes" if each.one_way else "no",
            each.lift_seconds or 0,
            each.speed_limit or 0,
        )
        for each in draft.stretches
    )
    corridors = csv_text(
        [*COLUMNS.required, *COLUMNS.optional], ([*row[:4], *(n or "" for n in row[4:])] for row in rows)
    )
    return {"site.toml": "\n".join(_site_lines(draft)) + "\n", "corridors.csv": corridors}


def _quoted(text: str) -> str:
    """JSON's strings are TOML's too, once DEL is escaped."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _guess(line: str, what: str = "") -> str:
    return f"{line:<28}  # a guess{what and f': {what}'}"


def _site_lines(draft: SiteDraft) -> Iterator[str]:
    yield "# Imported from an openTCS plant model. Check each guess, then run: wardflow validate site.toml"
    for line in draft.remarks.lines():
        yield from textwrap.wrap(printable(line), 118, initial_indent="# ", subsequent_indent="#   ")
    yield from ("", f"id = {_quoted(draft.id)}", _guess('timezone = "UTC"', "write yours, such as Europe/Berlin"))
    yield from (_guess(f"depot = {_quoted(draft.depot)}"), 'corridors = "corridors.csv"', 'completion = "fleet"')
    yield from ("", "[agv]", f"ids = [{', '.join(map(_quoted, draft.vehicles))}]", f"speed = {draft.speed:g}")
    yield from (_guess("cost = 70000"), _guess("cost_per_empty_minute = 1"))
    yield from (_guess("pickup_seconds = 20"), _guess("dropoff_seconds = 20"))
    if draft.parking:
        yield _guess("linger_seconds = 5", "an idle vehicle at a station is in the others' way")
    if draft.chargers:
        yield from ("", "[agv.battery]", _guess("run_minutes = 360"), _guess("charge_minutes = 90"))
        reserve = min(draft.critical_level + RESERVE_MARGIN, 0.95)
        yield _guess(f"reserve = {reserve:.2g}", "just above the vehicles' critical level")
    yield from ("", "[carts.cart]", _guess("cost = 2500"), "", "[opentcs]")
    yield from (_guess(f"{purpose} = {_quoted(name)}") for purpose, name in draft.operations.items())
    sections = {
        "opentcs.names": {place: _quoted(name) for place, name in draft.names.items()},
        "parking": dict.fromkeys(draft.parking, "1"),
        "chargers": dict.fromkeys(draft.chargers, "1"),
    }
    for title, values in sections.items():
        if values:
            yield from ("", f"[{title}]", *(f"{_quoted(place)} = {value}" for place, value in sorted(values.items())))
