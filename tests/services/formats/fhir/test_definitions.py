"""What is read and written, against FHIR 4.0.1 and 5.0.0 as HL7 publishes them."""

import json
from functools import cache

import pytest

from tests.services.formats.fhir.definitions import Release
from tests.services.formats.resources import PERIOD, Ward, task, transport
from tests.services.formats.test_fhir_progress import every_event
from tests.services.formats.test_manual import blocks
from wardflow_services.formats.fhir.read import CANCELLING
from wardflow_services.formats.fhir.request import ASKING

pytestmark = pytest.mark.system
release = cache(Release)
R4_TASK = task(requestedPeriod=None, executionPeriod=PERIOD)


@pytest.mark.parametrize(("name", "version"), [("R4", "4.0.1"), ("R5", "5.0.0")])
def test_every_event_that_is_written_meets_its_release(name, version):
    assert release(name).definition("Task")["fhirVersion"] == version
    events = every_event(name)
    assert len(events) == 7
    assert [release(name).faults(event) for event in events] == [[]] * 7


def test_the_check_tells_the_releases_apart_and_finds_faults():
    faults = release("R4").faults
    assert faults(transport()) == ["there is no Transport"]
    assert faults(task()) == ["Task.requestedPeriod is unknown"]
    for fault in ({"status": "planned"}, {"input": []}, {"input": [{"valueCode": "x"}]}, {"lastModified": "noon"}):
        assert len(faults(R4_TASK | fault)) == 1


@pytest.mark.parametrize(
    ("name", "resource"),
    [
        ("R4", R4_TASK),
        ("R4", task(requestedPeriod=None, restriction={"period": PERIOD})),
        ("R5", task()),
        ("R5", transport()),
    ],
)
def test_a_valid_resource_is_accepted(name, resource):
    assert release(name).faults(resource) == []
    assert Ward().receive(resource)[0]["type"] == "request-accepted"


def test_the_manuals_examples_are_valid():
    examples = {each["id"]: each for each in map(json.loads, blocks("json")) if "resourceType" in each}
    assert [release("R4" if name == "R21" else "R5").faults(each) for name, each in examples.items()] == [[]] * 3


@pytest.mark.parametrize(("name", "kind"), [("R4", "Task"), ("R5", "Task"), ("R5", "Transport")])
def test_every_status_asks_or_stops_unless_it_is_too_early_or_too_late(name, kind):
    others = release(name).codes(f"{kind.lower()}-status") - {*ASKING[kind], *CANCELLING}
    assert others | {"draft"} == {"draft", "in-progress", "completed"}


@pytest.mark.parametrize("name", ["R4", "R5"])
def test_hl7s_examples_are_no_cart_moves_and_each_gets_an_answer(name):
    assert len(release(name).examples) > 10
    for example in release(name).examples:
        ward = Ward()
        (answer,) = ward.receive(example)
        assert (answer["request"], ward.letters) == (example["id"], [])
        assert "input[cart-type]" in answer["reason"] or example["status"] in CANCELLING
        assert "Patient/" not in repr(ward.log)
