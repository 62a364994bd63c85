"""Progress as FHIR R5 Transport events, for a site that has a table of the hospital's location ids."""

import re
from collections.abc import Sequence
from typing import Any

from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.status import (
    RequestCancelled,
    RequestDelivered,
    RequestPlanned,
    RequestProgressed,
    RequestRefused,
    Status,
)
from wardflow_schemas.topics import Topic
from wardflow_services.fixer.model.context import Desk, digest
from wardflow_services.messaging.records import Record, record_of

Json = dict[str, Any]

FHIR_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")
# A Transport must have both of its locations, even when it tells of a request that has none.
ABSENT = {"extension": [{"url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason", "valueCode": "unknown"}]}


def fhir_progress(desk: Desk) -> list[Record]:
    """An event for each notice of the current entry that FHIR has words for."""
    if desk.state.settings is None or not desk.layout.site.locations:
        return []
    notices = desk.effects.notices
    events = (_event(desk, notice, notices) for notice in notices)
    return [record_of(Topic.FHIR_TRANSPORTS, desk.key, event) for event in events if event]


def _event(desk: Desk, notice: Status | Dispatch, notices: Sequence[Status | Dispatch]) -> Json | None:
    origin = destination = None
    elements: Json
    match notice:
        case RequestPlanned():
            if request := desk.state.requests.get(notice.request):
                tasks = desk.tasks_of(request)
                origin, destination = tasks[0].origin, tasks[-1].destination
            elements = {"status": "planned", "output": _outputs("DateTime", start=notice.start, end=notice.end)}
        case RequestProgressed():
            origin, destination = notice.destination if notice.stage == "ended" else notice.origin, notice.destination
            outputs = _outputs("Integer", task=notice.task) + _outputs("Code", stage=notice.stage)
            outputs += _outputs("String", agv=notice.agv, cart=notice.cart)
            elements = {"status": "in-progress", "lastModified": notice.at, "output": outputs}
        case RequestDelivered():
            steps = [each for each in notices if isinstance(each, RequestProgressed) and each.request == notice.request]
            origin = destination = steps[-1].destination if steps else None
            late = _outputs("Integer", **{"late-seconds": notice.late_seconds})
            elements = {"status": "completed", "completionTime": notice.at, "output": late}
        case RequestCancelled():
            elements = {"status": "cancelled", "lastModified": notice.at}
        case RequestRefused(conflict=False):
            elements = {"status": "cancelled", "statusReason": {"text": f"Refused: {notice.reason}"}}
        case _:
            return None
    return {
        "resourceType": "Transport",
        "id": digest(notice.id),
        "basedOn": [{"identifier": {"value": notice.request}}],
        "intent": "filler-order",
        "currentLocation": _location(desk, origin),
        "requestedLocation": _location(desk, destination),
    } | elements


def _outputs(kind: str, **values: object) -> list[Json]:
    return [{"type": {"text": name}, f"value{kind}": value} for name, value in values.items()]


def _location(desk: Desk, place: str | None) -> Json:
    if place is None:
        return ABSENT
    ids = (key.removeprefix("Location/") for key, each in desk.layout.site.locations.items() if each == place)
    if (location := next(ids, None)) is None:
        return {"display": place}
    if FHIR_ID.fullmatch(location):
        return {"reference": f"Location/{location}", "display": place}
    return {"type": "Location", "identifier": {"value": location}, "display": place}
