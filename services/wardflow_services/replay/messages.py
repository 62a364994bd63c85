"""A day's requests and incidents as the messages that a hospital would send."""

import datetime
from typing import Any
from zoneinfo import ZoneInfo

from wardflow_schemas import inbound
from wardflow_schemas.codec import Unreadable, decode, encode
from wardflow_schemas.day import Incident, Request
from wardflow_schemas.limits import MAX_SPAN_SECONDS, MAX_TASKS_IN_REQUEST
from wardflow_schemas.site import Site
from wardflow_services.messaging.transport_request import transport_requested
from wardflow_services.replay.errors import ReplayFailed


class Calendar:
    """Places a day on the calendar. Its times are seconds since local midnight, whatever the clocks do later."""

    def __init__(self, site: Site, date: datetime.date) -> None:
        self._site = site.id
        try:
            zone = ZoneInfo(site.timezone)
        except (KeyError, ValueError, OSError) as error:
            raise ReplayFailed(f"the time zone {site.timezone!r} is unknown") from error
        if not 1900 <= date.year <= 5000:
            raise ReplayFailed(f"the date {date} is not between the years 1900 and 5000")
        self.day_start = int(datetime.datetime.combine(date, datetime.time(), zone).timestamp())

    def instant(self, seconds: int) -> datetime.datetime:
        """A time past the limits stays just past them, for the fixer to refuse."""
        seconds = min(max(seconds, -MAX_SPAN_SECONDS - 1), MAX_SPAN_SECONDS + 1)
        return datetime.datetime.fromtimestamp(self.day_start + seconds, datetime.UTC)

    def seconds(self, instant: datetime.datetime) -> int:
        return int(instant.timestamp()) - self.day_start

    def request(self, request: Request) -> inbound.TransportRequested | inbound.Unusable:
        """One malformed request must not make the whole of its event unreadable, so its form is checked here."""
        if len(request.tasks) > MAX_TASKS_IN_REQUEST:
            reason = f"it has {len(request.tasks):,} tasks, and a request may have 1 to {MAX_TASKS_IN_REQUEST}"
            return inbound.Unusable(site=self._site, request=request.id, reason=reason)
        message = transport_requested(request, self._site, self.instant)
        try:
            return decode(encode(message), inbound.TransportRequested)
        except Unreadable as error:
            return inbound.Unusable(site=self._site, request=request.id, reason=str(error))

    def report(self, incident: Incident, reference: str) -> inbound.FloorReport:
        """An incident has been checked for the fields that its kind needs, so no fallback here is ever used."""
        sent: dict[str, Any] = {"site": self._site, "id": reference}
        request, task, agv, cart = incident.request or "", incident.task or 0, incident.agv or "", incident.cart or ""
        match incident.kind:
            case "cancel":
                return inbound.TransportCancelled(**sent, request=request)
            case "window":
                earliest, latest = self.instant(incident.earliest or 0), self.instant(incident.latest or 0)
                window = inbound.Window(task=task, earliest=earliest, latest=latest)
                return inbound.WindowsChanged(**sent, request=request, windows=(window,))
            case "delay":
                return inbound.TaskDelayed(**sent, request=request, task=task, seconds=incident.seconds or 0)
            case "fail":
                return inbound.TaskFailed(**sent, request=request, task=task)
            case "agv-out":
                return inbound.AgvOutOfService(**sent, agv=agv)
            case "agv-back":
                return inbound.AgvBackInService(**sent, agv=agv)
            case "cart-out":
                return inbound.CartWithdrawn(**sent, cart=cart)
            case "cart-back":
                return inbound.CartReturned(**sent, cart=cart)
