import base64
import json

import pytest
from cloudevents.core.bindings import kafka
from cloudevents.core.v1.event import CloudEvent

from tests.services.formats.resources import PERIOD, Ward, transport

TASK = {"from": "A", "to": "B", "earliest": PERIOD["start"], "latest": PERIOD["end"]}
REQUEST = {"request": "t1", "cart_type": "linen", "tasks": [TASK]}
ENVELOPE = {"specversion": "1.0", "id": "1", "source": "/wards", "type": "wardflow.transport-requested"}
STRUCTURED = [("content-type", b"Application/CloudEvents+JSON; charset=UTF-8")]


@pytest.fixture(params=[kafka.to_binary_event, kafka.to_structured_event], ids=["binary", "structured"])
def send(request):
    """Encodes with the CloudEvents project's own SDK."""

    def send(ward, data, key=b"ward", **attributes):
        message = request.param(CloudEvent(ENVELOPE | {"datacontenttype": "application/json"} | attributes, data))
        return ward.receive(message.value, key, message.headers.items())

    return send


@pytest.mark.parametrize(
    ("data", "more"),
    [
        (REQUEST, {}),
        (REQUEST, {"type": "org.example.transport-requested.v1", "subject": "SECRET", "traceparent": "00"}),
        (REQUEST | {"type": "transport-requested", "site": "ward"}, {"type": "org.example.order", "key": None}),
        (transport(), {"type": "org.example.order", "datacontenttype": "application/fhir+json"}),
    ],
)
def test_an_event_carries_a_request(send, data, more):
    ward = Ward()
    assert send(ward, data, **more)[0]["type"] == "request-accepted"
    assert ward.ways("t1") == [("A", "B", 600, 2400)]
    assert "SECRET" not in repr(ward.log)


def test_a_report_that_is_sent_again_takes_effect_once(send):
    ward, cancel = Ward(), {"type": "wardflow.transport-cancelled", "id": "2"}
    send(ward, REQUEST)
    accepted, _ = send(ward, {"request": "t1"}, **cancel)
    assert (accepted["type"], accepted["reference"]) == ("report-accepted", "/wards 2")
    assert send(ward, {"request": "t1"}, **cancel) == [accepted]
    assert send(ward, {"request": "t1"}, **cancel, source="/" + "long" * 99)[0]["type"] == "report-refused"


def test_a_faulty_request_is_refused_by_its_id(send):
    (answer,) = send(Ward(), REQUEST | {"priorty": "stat"})
    assert (answer["type"], answer["request"]) == ("request-refused", "t1")
    assert "priorty" in answer["reason"]


def test_a_structured_event_needs_no_header_and_may_hold_base64():
    data = base64.b64encode(json.dumps(REQUEST).encode()).decode()
    assert Ward().receive(ENVELOPE | {"data_base64": data, "subject": None})[0]["type"] == "request-accepted"


def binary(**changes):
    return [(f"ce_{name}", value.encode()) for name, value in (ENVELOPE | changes).items() if value]


@pytest.mark.parametrize(
    ("value", "headers", "cause"),
    [
        (REQUEST, binary(id=None, source=None), "lacks `id`, `source`"),
        (REQUEST, binary(specversion="0.3"), "must be 1.0"),
        (REQUEST, binary(type="org.example.order"), "must name one of: transport-requested, transport-cancelled"),
        (REQUEST | {"type": "transport-cancelled"}, binary(), "another `type`"),
        (b"<order/>", [*binary(), ("content-type", b"application/xml")], "must be JSON"),
        (None, binary(), "no data"),
        ({"agv": 7}, binary(type="agv-out-of-service"), "$.agv"),
        (REQUEST | {"cart_type": "x" * 300_000}, binary(), "past the limit"),
        (ENVELOPE | {"data": "text"}, STRUCTURED, "Expected `object`"),
        (ENVELOPE | {"data": REQUEST, "data_base64": "e30="}, STRUCTURED, "both"),
        (ENVELOPE | {"data_base64": "?"}, STRUCTURED, "base64"),
        (b"{", STRUCTURED, "cannot be read"),
        (b"[]", [("content-type", b"application/cloudevents-batch+json")], "one event a record"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_event_that_cannot_be_read_is_a_dead_letter_that_says_why(value, headers, cause):
    ward = Ward()
    assert ward.receive(value, headers=headers) == []
    (letter,) = ward.letters
    assert cause in letter["reason"]


def test_other_headers_leave_a_native_message_alone():
    message = REQUEST | {"type": "transport-requested", "site": "ward"}
    headers = [("content-type", b"text/plain"), ("trace", None), ("ce_time", b"\xff")]
    assert Ward().receive(message, headers=headers)[0]["type"] == "request-accepted"
