import json

from fhir.resources.R4B.task import Task
from fhir.resources.transport import Transport

from tests.services.formats.resources import Ward, transport
from tests.support.days import write_site
from wardflow.files import read_site
from wardflow_schemas.topics import Topic


def events(ward):
    """Each is checked against R5 by another's library."""
    found = [json.loads(record.value) for record in ward.records if record.topic == Topic.FHIR_TRANSPORTS]
    assert len({Transport.model_validate(event).id for event in found}) == len(found)
    return found


def every_event(release):
    """Of a refused request, a cancelled one and a delivered one, in that order."""
    ward = Ward(fhir=release)
    for resource in transport(input=None), transport(), transport(status="cancelled"):
        ward.receive(resource)
    ward.request("native", ("A", "C", 600, 900))
    ward.run_to(3000)
    return [json.loads(record.value) for record in ward.records if record.topic == Topic.FHIR_TRANSPORTS]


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


def test_an_r4_site_gets_tasks():
    refused, planned, *_, completed = told = every_event("R4")
    statuses = "rejected accepted cancelled accepted in-progress in-progress completed"
    assert " ".join(Task.model_validate(each).status for each in told) == statuses
    assert "cart-type" in refused["statusReason"]["text"]
    assert [(each["type"]["text"], each["valueReference"]["reference"]) for each in planned["input"]] == [
        ("from", "Location/laundry"),
        ("to", "Location/ward-2"),
    ]
    assert completed["executionPeriod"] == {"end": every_event("R5")[-1]["completionTime"]}


def test_a_site_file_that_names_its_release_needs_no_locations(tmp_path):
    path = write_site(tmp_path)
    path.write_text(f'fhir = "R4"\n{path.read_text()}')
    ward = Ward(locations={}, fhir=read_site(path).fhir)
    ward.request("native", ("A", "B", 600, 900))
    (event,) = (json.loads(record.value) for record in ward.records if record.topic == Topic.FHIR_TRANSPORTS)
    assert (event["resourceType"], event["input"][0]["valueReference"]) == ("Task", {"display": "A"})


def test_a_site_without_locations_gets_none():
    ward = Ward(locations={})
    ward.request("native", ("A", "B", 600, 900))
    assert ward.said("request-planned")
    assert events(ward) == []
