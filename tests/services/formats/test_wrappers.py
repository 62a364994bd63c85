import json
from base64 import b64encode, urlsafe_b64encode
from codecs import BOM_UTF8, BOM_UTF16_BE
from itertools import product

import pytest

from tests.services.formats.resources import WRAPPERS, Ward, task
from tests.services.formats.test_cloudevents import REQUEST, binary
from wardflow_schemas.topics import Topic
from wardflow_services.ingest import Ingest
from wardflow_services.messaging.records import Record

FHIR = json.dumps(task(description="Wäsche für SECRET"), ensure_ascii=False).encode()
NATIVE = json.dumps(REQUEST | {"type": "transport-requested", "site": "ward"}).encode()


def entries(value, key=b"ward", headers=()):
    return Ingest(lambda: 0)(Record(topic=Topic.REQUESTS, key=key, value=value, headers=tuple(headers)))


@pytest.mark.parametrize("content", [FHIR, NATIVE], ids=["FHIR", "native"])
@pytest.mark.parametrize("outer", WRAPPERS)
def test_any_two_wrappers_read_as_the_bare_message(content, outer):
    (expected,) = entries(content)
    assert expected.topic == Topic.SITE_LOG
    assert entries(WRAPPERS[outer](content)) == [expected]
    for inner in WRAPPERS:
        if ("event" in inner and "event" in outer) or (inner == "registry" and outer in ("registry", "UTF-16")):
            continue
        try:
            value = WRAPPERS[outer](WRAPPERS[inner](content))
        except ValueError:  # text cannot hold these bytes
            continue
        assert entries(value) == [expected], inner


@pytest.mark.parametrize(
    "value",
    [
        BOM_UTF16_BE + FHIR.decode().encode("utf-16-be"),
        FHIR.decode().encode("utf-16-le"),
        FHIR.decode().encode("utf-16-be"),
        FHIR.decode().encode("utf-32"),
        urlsafe_b64encode(FHIR).rstrip(b"="),
        b64encode(BOM_UTF8 + b"\n " + FHIR),
        json.dumps(task(payload="not an envelope")).encode(),
    ],
    ids=range(7),
)
def test_other_encodings_are_read_also_in_a_binary_event(value):
    assert entries(value) == entries(value, headers=binary()) == entries(FHIR)


@pytest.mark.parametrize(
    "key", [b'"ward"', b'\0\0\0\0\n"ward"', b"\0\0\0\0\7ward", b'{"schema":{"type":"string"},"payload":"ward"}']
)
def test_a_key_may_be_wrapped_too(key):
    assert entries(FHIR, key) == entries(FHIR)


def test_a_faulty_request_is_refused_inside_its_wrapper():
    (answer,) = Ward().receive(WRAPPERS["registry"](NATIVE.replace(b"cart_type", b"cart")))
    assert (answer["type"], answer["request"]) == ("request-refused", "t1")


CAUSES = {
    b"\0\0\0\0\7[{}]": "got `array`",
    b"\0\0\0\0\7\x04t1\x0cSECRET": "Avro and Protobuf are not read",
    b"\0\0\0\0\7\0\n\x02t1\x12\x06SECRET": "Avro and Protobuf are not read",
    b"Obj\x01\x04\x14avro.codec": "an Avro file",
    b'<Task xmlns="http://hl7.org/fhir"/>': "is XML",
    b"\x0bMSH|^~\\&|ADT": "is HL7 v2",
    FHIR.decode().encode("utf-16")[:-1]: "UTF-16, but is cut short",
    b'{"payload":' * 20 + b"{}" + b"}" * 20: "wrapped more than",
}


@pytest.mark.parametrize(
    ("value", "wrapper"), list(product(CAUSES, [bytes, WRAPPERS["event base64"]])), ids=lambda _: ""
)
def test_another_format_is_named(value, wrapper):
    (letter,) = entries(wrapper(value))
    assert CAUSES[value] in json.loads(letter.value)["reason"]
