"""FHIR resources written for these tests. Whatever could identify a patient holds the word SECRET."""

import json
from base64 import b64encode
from codecs import BOM_UTF8

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.codec import decode
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import Record

LOCATIONS = {"laundry": "A", "Location/ward-2": "B", "4W 12": "C"}
PERIOD = {"start": "2026-12-21T12:10:00-05:00", "end": "2026-12-21T12:40:00-05:00"}
LINEN = {"type": {"coding": [{"code": "cart-type"}]}, "valueCode": "linen"}
PRIVATE = {
    "text": {"status": "generated", "div": '<div xmlns="http://www.w3.org/1999/xhtml">SECRET</div>'},
    "for": {"reference": "Patient/SECRET", "display": "SECRET"},
    "description": "Sheets for SECRET",
    "note": [{"text": "SECRET is in isolation"}],
}
EVENT = {"specversion": "1.0", "id": "1", "source": "/wards", "type": "org.example.order"}


def _beside(fields, **content):
    return json.dumps(fields | content).encode()


WRAPPERS = {
    "registry": lambda value: b"\0\0\0\1\7" + value,
    "UTF-8 mark": lambda value: BOM_UTF8 + value,
    "UTF-16": lambda value: value.decode().encode("utf-16"),
    "string": lambda value: json.dumps(value.decode()).encode(),
    "base64": b64encode,
    "payload": lambda value: _beside({"schema": None}, payload=json.loads(value)),
    "payload string": lambda value: _beside({"schema": {"type": "string"}}, payload=value.decode()),
    "payload bytes": lambda value: _beside({"schema": {"type": "bytes"}}, payload=b64encode(value).decode()),
    "event": lambda value: _beside(EVENT, data=json.loads(value)),
    "event string": lambda value: _beside(EVENT, data=value.decode()),
    "event base64": lambda value: _beside(EVENT, data_base64=b64encode(value).decode()),
}


def transport(**changes):
    """From the laundry to ward 2. None removes an element."""
    elements = {
        "resourceType": "Transport",
        "id": "t1",
        "status": "planned",
        "intent": "order",
        "currentLocation": {"reference": "Location/laundry"},
        "requestedLocation": {"reference": "Location/ward-2", "display": "Bed of SECRET"},
        "restriction": {"period": PERIOD},
        "input": [LINEN, {"type": {"text": "diet"}, "valueString": "SECRET"}],
    }
    return {name: value for name, value in (elements | PRIVATE | changes).items() if value is not None}


def task(**changes):
    ends = [
        {"type": {"text": "from"}, "valueReference": {"reference": "Location/laundry"}},
        {"type": {"text": "to"}, "valueString": "B"},
    ]
    differences = {"resourceType": "Task", "status": "requested", "input": [LINEN, *ends], "requestedPeriod": PERIOD}
    return transport(**dict.fromkeys(["currentLocation", "requestedLocation", "restriction"]) | differences | changes)


class Ward(LiveSite):
    """Takes whole records, and keeps the dead letters."""

    def __init__(self, locations=LOCATIONS, **settings):
        super().__init__(corridor(locations=locations, **settings))
        self.letters = []

    def receive(self, value, key=b"ward", headers=()):
        """Returns what was told because of it."""
        self.offset, before = self.offset + 1, len(self.told)
        value = json.dumps(value).encode() if isinstance(value, dict) else value
        sent = Record(topic=Topic.REQUESTS, key=key, value=value, headers=tuple(headers), offset=self.offset)
        for record in self.ingest(sent):
            if record.topic == Topic.DEAD_LETTERS:
                self.letters.append(json.loads(record.value))
            else:
                self.apply(decode(record.value, Entry))
        self.solve()
        return self.told[before:]

    def ways(self, name):
        (request,) = (request for request in self.shown() if request.id == name)
        return [(t.origin, t.destination, t.earliest - self.began, t.latest - self.began) for t in request.tasks]

    def shown(self):
        self.run_to(self.now + 2)
        return self.view().requests
