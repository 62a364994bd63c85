import json

from fhir.resources.transport import Transport

from tests.services.formats.resources import Ward, transport
from wardflow_schemas.topics import Topic


def events(ward):
    """Each is checked against R5 by another's library."""
    found = [json.loads(record.value) for record in ward.records if record.topic == Topic.FHIR_TRANSPORTS]
    assert len({Transport.model_validate(event).id for event in found}) == len(found)
    return found


def outputs(event):
    return {each.pop("type")["text"]: each.popitem()[1] for each in event["output"]}


def test_a_request_is_followed_from_plan_to_delivery_in_the_hospitals_own_location_ids():
    ward = Ward()
    ward.receive(transport())
    ward.run_to(3000)
    planned, left, arrived, completed = told = events(ward)
    assert [
        (each["status"], each["currentLocation"]["reference"], each["requestedLocation"]["reference"]) for each in told
    ] == [
        ("planned", "Location/laundry", "Location/ward-2"),
        ("in-progress", "Location/laundry", "Location/ward-2"),
        ("in-progress", "Location/ward-2", "Location/ward-2"),
        ("completed", "Location/ward-2", "Location/ward-2"),
    ]
    assert {each["basedOn"][0]["identifier"]["value"] for each in told} == {"t1"}
    assert outputs(planned)["start"] == "2026-12-21T12:10:00-05:00"
    assert outputs(left) == {"task": 1, "stage": "dispatched", "agv": "AGV-1", "cart": "linen-1"}
    assert outputs(arrived)["stage"] == "ended"
    assert completed["completionTime"] == "2026-12-21T12:11:20-05:00"  # 10 s, 60 s of travel, and 10 s


def test_places_without_a_fhir_id_are_given_by_identifier_or_by_name():
    ward = Ward()
    ward.request("native", ("C", "D", 600, 900))
    (planned,) = events(ward)
    assert planned["currentLocation"] == {"type": "Location", "identifier": {"value": "4W 12"}, "display": "C"}
    assert planned["requestedLocation"] == {"display": "D"}


def test_a_refusal_and_a_cancellation_end_a_transport_but_a_conflict_does_not():
    ward = Ward()
    for resource in transport(input=None), transport(), transport(priority="stat"), transport(status="cancelled"):
        ward.receive(resource)
    refused, planned, cancelled = events(ward)
    assert [each["status"] for each in (refused, planned, cancelled)] == ["cancelled", "planned", "cancelled"]
    assert "cart-type" in refused["statusReason"]["text"]


def test_a_site_without_locations_gets_none():
    ward = Ward(locations={})
    ward.request("native", ("A", "B", 600, 900))
    assert ward.said("request-planned")
    assert events(ward) == []
