"""Whatever is done to a patient's record on its way, nothing of it comes out of ingest."""

import gzip
import json
from base64 import b64decode, b64encode

import pytest

from tests.services.formats.resources import WRAPPERS, task
from tests.services.formats.test_cloudevents import ENVELOPE, REQUEST
from tests.services.formats.test_wrappers import NATIVE, entries
from wardflow_schemas.topics import Topic
from wardflow_services.hosting.host import dead_letter_for_failure
from wardflow_services.messaging.records import Record

PATIENT = {"id": "SECRET", "name": [{"family": "SECRET"}], "resourceType": "Patient"}
HL7 = "MSH|^~\\&|ADT|||\rPID|1||SECRET^^^H||SECRET^Ann"
DOCUMENTS = {
    "Task": json.dumps(task()).encode(),
    "Patient": json.dumps(PATIENT).encode(),
    "list": json.dumps([task()]).encode(),
    "XML": b'<Patient xmlns="http://hl7.org/fhir"><name><family value="SECRET"/></name></Patient>',
    "HL7 v2": HL7.encode(),
    "gzip": gzip.compress(json.dumps(PATIENT).encode(), mtime=0),
}


def assert_nothing_passes(value, key=b"ward"):
    records = entries(value, key)
    assert records and "SECRET" not in repr(records), value
    for letter in (json.loads(record.value) for record in records if record.topic == Topic.DEAD_LETTERS):
        assert letter["size"] == len(value) and letter["reason"]
        assert letter["value"] is None or len(b64decode(letter["value"])) <= 24, value


@pytest.mark.parametrize("document", DOCUMENTS)
def test_no_piece_of_a_document_passes_however_it_is_wrapped(document):
    for wrap in (bytes, *WRAPPERS.values()):
        try:
            value = wrap(DOCUMENTS[document])
        except ValueError:  # text cannot hold these bytes
            continue
        for cut in range(0, len(value), 1 if wrap is bytes else 11):
            assert_nothing_passes(value[cut:])
            assert_nothing_passes(value[: len(value) - cut])


@pytest.mark.parametrize(
    "change",
    [
        {"patient": {"id": "SECRET"}},
        {"type": json.dumps(PATIENT)},
        {"priority": HL7},
        {"priority": b64encode(json.dumps(PATIENT).encode()).decode()},
        {"SECRET, Ann": 1},
        {"tasks": [PATIENT]},
    ],
)
def test_nor_does_it_pass_inside_a_faulty_message(change):
    assert_nothing_passes(json.dumps(json.loads(NATIVE) | change).encode())
    assert_nothing_passes(json.dumps(ENVELOPE | {"data": REQUEST | change}).encode())


@pytest.mark.parametrize(
    "key", [b"Patient/SECRET", b"SECRET^^^H", b'{"patient": "SECRET"}', b"https://fhir.example/Patient/SECRET"]
)
@pytest.mark.parametrize("document", DOCUMENTS)
def test_nor_as_a_key(document, key):
    assert_nothing_passes(DOCUMENTS[document], key)


@pytest.mark.parametrize("document", ["Task", "Patient", "list", "XML", "HL7 v2"])
def test_nor_as_a_key_that_is_the_patients_bare_id(document):
    assert_nothing_passes(DOCUMENTS[document], b"SECRET")


def test_a_dead_letter_keeps_the_site_as_its_key_but_not_an_id_from_the_content():
    assert [each.key for key in (b"ward", b"SECRET", b"4711000") for each in entries(HL7.encode(), key)] == [
        b"ward",
        None,
        None,
    ]


def test_nor_when_ingest_itself_fails():
    record = Record(topic=Topic.REQUESTS, key=b"ward", value=DOCUMENTS["Task"])
    assert json.loads(dead_letter_for_failure(record, "ingest", KeyError()).value)["value"] is None


@pytest.mark.parametrize("value", [NATIVE[:-9], NATIVE.replace(b"earliest", b"erliest"), b"not json"])
def test_what_is_plainly_no_patients_record_is_kept(value):
    assert b64decode(json.loads(entries(value)[0].value)["value"]) == value
