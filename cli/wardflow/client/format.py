"""A record as one readable line."""

import datetime as dt
from typing import Any

import msgspec

from wardflow_schemas.printable import printable
from wardflow_services.messaging.records import Record

LONGEST_VALUE = 300
PACKED_FIELDS = ("problem", "warm", "solution", "view", "settings")
SHOWN_APART = ("type", "id", "site", "key")


def readable(record: Record) -> str:
    written = dt.datetime.fromtimestamp(record.timestamp / 1000, dt.UTC).astimezone()
    site = (record.key or b"-").decode(errors="backslashreplace")
    return printable(f"{written:%H:%M:%S}  {site}  {_content(record.value, written.date())}")


def _content(value: bytes | None, today: dt.date) -> str:
    if value is None:
        return "(no value)"
    try:
        message = msgspec.json.decode(value)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return f"(not JSON, {len(value):,} bytes) {value[:60]!r}"
    if not isinstance(message, dict):
        return _shortened(message)
    if isinstance(message.get("body"), dict):  # an entry of the site log
        message = message["body"]
    fields = [
        f"{name}={_field(name, content, today)}"
        for name, content in message.items()
        if name not in SHOWN_APART and content not in (None, "", [])
    ]
    return f"{_shortened(message.get('type', '')):<20}  {'  '.join(fields)}"


def _field(name: str, content: Any, today: dt.date) -> str:
    if isinstance(content, str) and name in PACKED_FIELDS:
        return f"({len(content) * 3 // 4:,} bytes)"
    if isinstance(content, str) and content.startswith(f"{today}T"):
        return content.partition("T")[2]
    return _shortened(content)


def _shortened(content: Any) -> str:
    text = content if isinstance(content, str) and " " not in content else msgspec.json.encode(content).decode()
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}..."
