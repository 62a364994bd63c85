"""The messages that `send` makes of a day file, or of a file of JSON."""

import datetime as dt
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import msgspec

from wardflow.errors import Fault, InputError
from wardflow.files.values.times import day_start
from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.day import Request
from wardflow_schemas.inbound import Report
from wardflow_schemas.site import Site
from wardflow_schemas.travel import TravelTimes
from wardflow_services.messaging.answers import Answerable
from wardflow_services.messaging.transport_request import transport_requested

HEAD_START_SECONDS = 20  # for the first plan of a day that starts now


class Outgoing(NamedTuple):
    message: Answerable
    release: dt.datetime | None = None


def day_on(date: dt.date, site: Site, requests: Sequence[Request]) -> list[Outgoing]:
    return _day(site, requests, day_start(date, ZoneInfo(site.timezone)), str(date))


def day_from(now: dt.datetime, site: Site, requests: Sequence[Request]) -> list[Outgoing]:
    """The day, shifted so that its first AGV is about to leave the depot."""
    travel = TravelTimes(site)
    tasks = [task for request in requests for task in request.tasks]
    legs = {place: travel.leg(site.depot, place) for place in site.places}
    # A task that cannot be reached has no departure. It is still sent, so that the fixer says why it is refused.
    first = min((task.earliest - leg for task in tasks if (leg := legs.get(task.origin)) is not None), default=0)
    start = now.replace(microsecond=0) + dt.timedelta(seconds=HEAD_START_SECONDS - first)
    return _day(site, requests, start, f"{now.astimezone(ZoneInfo(site.timezone)):%Y-%m-%dT%H:%M:%S}")


def _day(site: Site, requests: Sequence[Request], start: dt.datetime, label: str) -> list[Outgoing]:
    zone = ZoneInfo(site.timezone)

    def instant(seconds: int) -> dt.datetime:
        return (start.astimezone(dt.UTC) + dt.timedelta(seconds=seconds)).astimezone(zone)

    def outgoing(request: Request) -> Outgoing:
        message = transport_requested(msgspec.structs.replace(request, id=f"{request.id}@{label}"), site.id, instant)
        return Outgoing(message, None if request.release is None else instant(request.release))

    return [outgoing(request) for request in sorted(requests, key=lambda r: -1 if r.release is None else r.release)]


def from_json(content: bytes, file: Path) -> list[Outgoing]:
    """One message, or one to a line. A report gets an id, by which its answer is known."""
    content = content.removeprefix(b"\xef\xbb\xbf")
    lines = [(number, line) for number, line in enumerate(content.splitlines(), 1) if line.strip()]
    if not lines:
        raise InputError(Fault("it holds no message", file))
    if not lines[0][1].strip().endswith(b"}") or _is_json(content):
        lines = [(lines[0][0], content)]
    messages, faults = [], []
    for number, text in lines:
        try:
            message = decode(text, Answerable)
        except Unreadable as error:
            faults.append(Fault(str(error), file, number))
            continue
        if isinstance(message, Report) and message.id is None:
            message = msgspec.structs.replace(message, id=str(uuid.uuid4()))
        messages.append(Outgoing(message))
    if faults:
        raise InputError(*faults)
    return messages


def _is_json(content: bytes) -> bool:
    try:
        decode(content, msgspec.Raw)
    except Unreadable:
        return False
    return True
