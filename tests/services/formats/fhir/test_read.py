import json
from codecs import BOM_UTF8

import pytest
from fhir.resources import get_fhir_model_class
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.services.formats.resources import LINEN, PERIOD, Ward, task, transport
from wardflow_schemas.codec import encode, unpack
from wardflow_schemas.topics import Topic
from wardflow_services.ingest import Ingest
from wardflow_services.messaging.records import Record

A_TO_B = ("A", "B", 600, 2400)


def valid(resource):
    get_fhir_model_class(resource["resourceType"]).model_validate(resource)
    return resource


@pytest.mark.parametrize(
    "resource",
    [
        transport(),
        transport(status=None),
        transport(id=None, identifier=[{"system": "urn:example:orders", "value": "t1"}]),
        transport(currentLocation={"reference": "https://fhir.example/r5/Location/laundry/_history/3"}),
        transport(currentLocation={"type": "Location", "identifier": {"value": "laundry"}}),
        transport(currentLocation={"reference": "Location/A"}),
        transport(authoredOn=PERIOD["start"], restriction={"period": {"end": PERIOD["end"]}}),
        transport(input=[{"type": {"text": "cart-type"}, "valueCodeableConcept": {"coding": [{"code": "linen"}]}}]),
        task(),
        task(status="ready", intent="filler-order", requestedPeriod=None, restriction={"period": PERIOD}),
        task(requestedPeriod=None, executionPeriod=PERIOD),
        task(requestedPeriod=None, executionPeriod={"end": PERIOD["end"]}, authoredOn=PERIOD["start"]),
        task(requestedPeriod=None, restriction={"period": PERIOD}, executionPeriod={"start": PERIOD["end"]}),
    ],
)
def test_a_resource_becomes_a_request_between_the_places_of_its_locations(resource):
    ward = Ward()
    assert ward.receive(valid(resource))[0]["type"] == "request-accepted"
    assert ward.ways("t1") == [A_TO_B]


def test_priority_and_cart_type_carry_over_and_a_repeat_is_one_transport():
    ward, resource = Ward(), transport(priority="stat", input=[LINEN | {"valueCode": "food"}])
    first = ward.receive(resource)[0]
    assert ward.receive(BOM_UTF8 + json.dumps(resource).encode()) == [first]
    assert [(request.priority, request.cart_type) for request in ward.shown()] == [("stat", "food")]


def test_contained_parts_are_the_tasks_of_one_cart():
    part = {"partOf": [{"reference": "#"}], "text": None, "input": None}
    back = transport(
        id="back",
        currentLocation={"reference": "Location/ward-2"},
        requestedLocation={"identifier": {"value": "4W 12"}},
        restriction={"period": {"start": "2026-12-21T18:00:00Z", "end": "2026-12-21T18:05:00Z"}},
        **part,
    )
    parts = [{"resourceType": "Patient", "id": "SECRET"}, transport(id="out", **part), back]
    ward = Ward()
    ward.receive(valid(transport(contained=parts, restriction=None)))
    assert ward.ways("t1") == [A_TO_B, ("B", "C", 3600, 3900)]
    del back["restriction"]
    assert "`contained[2].restriction.period.end`" in ward.receive(transport(id="t2", contained=parts))[0]["reason"]


def test_each_move_in_a_bundle_gets_its_own_answer():
    resources = [{"resourceType": "Patient", "id": "SECRET"}, transport(), task(id="t2", input=None), task(id="t3")]
    bundle = {"resourceType": "Bundle", "type": "collection", "entry": [{"resource": each} for each in resources]}
    answers = [(each["type"], each["request"]) for each in Ward().receive(valid(bundle))[:3]]
    assert answers == [("request-accepted", "t1"), ("request-refused", "t2"), ("request-accepted", "t3")]


@pytest.mark.parametrize(
    "cancellation",
    [
        transport(status="cancelled"),
        transport(status="abandoned"),
        task(status="entered-in-error"),
        task(status="rejected"),
        task(status="failed", statusReason={"text": "as R4 has it"}),
        task(status="on-hold"),
        {"resourceType": "Task", "id": "t1", "status": "cancelled"},
    ],
)
def test_a_cancelled_resource_cancels_its_request(cancellation):
    ward = Ward()
    ward.receive(transport())
    assert [each["type"] for each in ward.receive(cancellation)] == ["report-accepted", "request-cancelled"]
    ward.run_to(3000)
    assert ward.said("task-dispatched") == []


def test_a_task_that_was_on_hold_is_taken_up_under_a_new_id():
    ward = Ward()
    ward.receive(task())
    ward.receive(task(status="on-hold"))
    (answer,) = ward.receive(task(status="ready"))
    assert answer["type"] == "request-refused" and "under a new id" in answer["reason"]
    ward.receive(task(id="t1-again", status="ready"))
    ward.run_to(3000)
    assert [each["request"] for each in ward.said("task-dispatched")] == ["t1-again"]


UNUSABLE = [
    (task(requestedPeriod=None, executionPeriod={"start": PERIOD["start"]}), ["`executionPeriod.end`"]),
    (transport(currentLocation=None, input=None), ["`currentLocation`", "`input[cart-type]`"]),
    (transport(restriction=None), ["`restriction.period.start`", "`restriction.period.end`"]),
    (transport(restriction={"period": PERIOD | {"end": "2026-12-21"}}), ["period.end", "time of day"]),
    (transport(restriction={"period": PERIOD | {"start": "SECRET"}}), ["period.start"]),
    (transport(restriction={"period": PERIOD, "repetitions": 2}), ["`restriction.repetitions`"]),
    (transport(requestedLocation={"display": "SECRET"}), ["`requestedLocation`"]),
    (transport(requestedLocation={"reference": "Patient/SECRET", "identifier": {"value": "SECRET"}}), ["Location/ID"]),
    (transport(requestedLocation={"type": "Patient", "identifier": {"value": "SECRET"}}), ["Location/ID"]),
    (transport(requestedLocation={"reference": "Location/laundri"}), ["'laundri' is unknown", "'laundry'"]),
    (transport(requestedLocation="SECRET"), ["$.requestedLocation"]),
    (transport(input=[LINEN, LINEN]), ["more than once"]),
    (transport(input=[LINEN | {"valueCode": "x" * 201}]), ["`input[cart-type]`", "200"]),
    (transport(status="completed"), ["`status`"]),
    (transport(status="SECRET", intent="proposal", priority="SECRET"), ["`status`", "`intent`", "`priority`"]),
    (transport(modifierExtension=[{"url": "urn:SECRET", "valueBoolean": True}]), ["`modifierExtension`"]),
    (transport(implicitRules="urn:SECRET"), ["`implicitRules`"]),
    (task(doNotPerform=True), ["`doNotPerform`"]),
    (task(status="draft", input=None), ["`input[from]`", "`input[to]`", "`input[cart-type]`", "`status`"]),
    (task(requestedPeriod={"start": PERIOD["start"]}), ["`requestedPeriod.end`"]),
    ({"resourceType": "SupplyRequest", "id": "t1"}, ["SupplyRequest", "Transport or a Task"]),
    ({"resourceType": "Bundle", "id": "t1"}, ["0 Transports"]),
]


@pytest.mark.parametrize(("resource", "named"), UNUSABLE)
def test_a_refusal_names_all_that_is_wrong(resource, named):
    ward = Ward()
    (answer,) = ward.receive(resource)
    assert (answer["type"], answer["request"], ward.letters) == ("request-refused", "t1", [])
    assert [word for word in named if word not in answer["reason"]] == []


def test_resources_without_a_usable_id_are_refused_by_their_position():
    ward = Ward()
    sent = [transport(id=None), transport(id=None, status="cancelled"), {"resourceType": "Patient", "id": "SECRET"}]
    answers = [ward.receive(resource)[0] for resource in sent]
    assert [answer["request"] for answer in answers] == ["record 0/2", "record 0/3", "record 0/4"]
    assert "`id` is missing" in answers[0]["reason"]


@pytest.mark.parametrize("key", [None, b"", b"\xff", b"replay/1", b"k" * 201])
@pytest.mark.parametrize("status", ["planned", "cancelled"])
def test_a_record_whose_key_is_no_site_is_refused(key, status):
    (record,) = Ingest()(Record(topic=Topic.REQUESTS, key=key, value=encode(transport(status=status))))
    assert (record.topic, record.key) == (Topic.SITE_LOG, b"unknown")
    assert "key must be the site's id" in json.loads(record.value)["body"]["reason"]


def test_no_patient_data_goes_past_ingest():
    ward = Ward()
    large = transport(id="large", description="SECRET" * 50_000)
    others = [{"resourceType": kind, "id": "SECRET"} for kind in ("Patient", "Encounter", "SECRET, born 1950", None)]
    for resource in [*(each for each, _ in UNUSABLE), *others, transport(), task(id="t2"), large]:
        assert ward.receive(resource)
    ward.receive(task(id="t2", status="cancelled", statusReason={"concept": {"text": "SECRET went home"}}))
    ward.run_to(3000)
    assert {each["request"] for each in ward.said("request-delivered")} == {"t1", "large"}
    kept = [ward.log, ward.letters, ward.view(), unpack(ward.fixer.checkpoint().state, object)]
    assert "SECRET" not in repr(kept) + repr(ward.records)


JUNK = st.recursive(
    st.sampled_from([None, True, 7, 1.5, "", "SECRET"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["SECRET", "period", "start", "reference", "type", "resourceType"]), inner)
    ),
    max_leaves=5,
)
ELEMENTS = sorted((transport() | task()).keys() - {"id", "resourceType"} | {"contained", "identifier", "priority"})


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([transport(), task()]), st.dictionaries(st.sampled_from(ELEMENTS), JUNK, max_size=2))
def test_a_damaged_resource_is_always_answered_and_never_quoted(resource, damage):
    (record,) = Ingest()(Record(topic=Topic.REQUESTS, key=b"ward", value=encode(resource | damage)))
    assert (record.topic, json.loads(record.value)["body"]["request"]) == (Topic.SITE_LOG, "t1")
    assert b"SECRET" not in record.value
