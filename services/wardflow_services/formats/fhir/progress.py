"""Progress as FHIR events: Transports in R5, and Tasks in R4, which has no Transport."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.site import Site
from wardflow_schemas.status import (
    RequestCancelled,
    RequestDelivered,
    RequestPlanned,
    RequestProgressed,
    RequestRefused,
    Status,
)
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.digest import digest
from wardflow_services.messaging.records import Record, record_of

Json = dict[str, Any]

FHIR_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")
# A Transport must have both of its locations, even when it tells of a request that has none.
ABSENT = {"extension": [{"url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason", "valueCode": "unknown"}]}


class FhirProgress:
    """`ends_of` gives a request's first `from` and last `to`, or None for each once the request is over."""

    def __init__(self, site: Site, ends_of: Callable[[str], tuple[str | None, str | None]]) -> None:
        self._site, self._ends_of = site, ends_of

    def records(self, notices: Sequence[Status | Dispatch]) -> list[Record]:
        """An event for each notice that FHIR has words for. The notices are those of one entry of the site's log."""
        events = ((notice.site, self._event(notice, notices)) for notice in notices)
        return [record_of(Topic.FHIR_TRANSPORTS, key, event) for key, event in events if event]

    def _event(self, notice: Status | Dispatch, notices: Sequence[Status | Dispatch]) -> Json | None:
        origin = destination = None
        elements: Json
        match notice:
            case RequestPlanned():
                origin, destination = self._ends_of(notice.request)
                elements = {"status": "planned", "output": _outputs("DateTime", start=notice.start, end=notice.end)}
            case RequestProgressed():
                origin, destination = (
                    notice.destination if notice.stage == "ended" else notice.origin,
                    notice.destination,
                )
                outputs = _outputs("Integer", task=notice.task) + _outputs("Code", stage=notice.stage)
                outputs += _outputs("String", agv=notice.agv, cart=notice.cart)
                elements = {"status": "in-progress", "lastModified": notice.at, "output": outputs}
            case RequestDelivered():
                steps = [
                    each for each in notices if isinstance(each, RequestProgressed) and each.request == notice.request
                ]
                origin = destination = steps[-1].destination if steps else None
                late = _outputs("Integer", **{"late-seconds": notice.late_seconds})
                elements = {"status": "completed", "completionTime": notice.at, "output": late}
            case RequestCancelled():
                elements = {"status": "cancelled", "lastModified": notice.at}
            case RequestRefused(conflict=False):
                elements = {"status": "cancelled", "statusReason": {"text": f"Refused: {notice.reason}"}}
            case _:
                return None
        heading = {
            "id": digest(notice.id),
            "basedOn": [{"identifier": {"value": notice.request}}],
            "intent": "filler-order",
        }
        if self._site.fhir == "R4":
            return {"resourceType": "Task"} | heading | self._as_task(notice, elements, origin, destination)
        ends = {"currentLocation": self._location(origin), "requestedLocation": self._location(destination)}
        return {"resourceType": "Transport"} | heading | ends | elements

    def _as_task(self, notice: Status, transport: Json, origin: str | None, destination: str | None) -> Json:
        """A Transport's elements in a Task's words."""
        task = dict(transport)
        if isinstance(notice, RequestPlanned):
            task["status"] = "accepted"
        elif isinstance(notice, RequestRefused):
            task["status"] = "rejected"
        elif isinstance(notice, RequestDelivered):
            task["executionPeriod"] = {"end": task.pop("completionTime")}
        if origin is not None and destination is not None:
            task["input"] = _outputs("Reference", **{"from": self._location(origin), "to": self._location(destination)})
        return task

    def _location(self, place: str | None) -> Json:
        if place is None:
            return ABSENT
        ids = (key.removeprefix("Location/") for key, each in self._site.locations.items() if each == place)
        if (location := next(ids, None)) is None:
            return {"display": place}
        if FHIR_ID.fullmatch(location):
            return {"reference": f"Location/{location}", "display": place}
        return {"type": "Location", "identifier": {"value": location}, "display": place}


def _outputs(kind: str, **values: object) -> list[Json]:
    return [{"type": {"text": name}, f"value{kind}": value} for name, value in values.items()]
