"""The AsyncAPI document is valid, and covers every topic and every form that ingest reads."""

import json
import re

import jsonschema
import pytest

from tests.deploy.test_documents import published
from tests.services.formats.resources import WRAPPERS, task, transport
from tests.services.formats.test_cloudevents import REQUEST, binary
from tests.services.formats.test_fhir_progress import every_event
from tests.services.formats.test_manual import blocks
from tests.services.formats.test_wrappers import FHIR, entries
from tests.support.npm import json_files
from wardflow_schemas.topics import Topic
from wardflow_services.settings import ServiceSettings

DOCUMENT = published("asyncapi.json")


def matches(topic, value, headers=()):
    """The names of the topic's messages that describe a record."""
    try:
        payload = json.loads(value.decode())
    except ValueError:
        payload = None

    def meets(content, schema):
        return jsonschema.Draft7Validator(schema | {"components": DOCUMENT["components"]}).is_valid(content)

    def describes(message):
        if not meets({name: text.decode() for name, text in headers}, message.get("headers", {})):
            return False
        if message.get("contentType") == "application/octet-stream":
            return payload is None
        return meets(payload, message["payload"])

    return [name for name, message in DOCUMENT["channels"][topic]["messages"].items() if describes(message)]


def test_every_topic_has_a_channel_and_an_operation():
    channels = DOCUMENT["channels"]
    assert {each["address"] for each in channels.values()} == set(map(ServiceSettings().prefixed, Topic))
    assert {each["channel"]["$ref"] for each in DOCUMENT["operations"].values()} == {f"#/channels/{t}" for t in Topic}
    assert all(each["messages"] for each in channels.values())


def test_every_reference_leads_somewhere():
    references = set(re.findall(r'"\$ref": "#/components/schemas/([^"]+)"', json.dumps(DOCUMENT)))
    assert references and references <= DOCUMENT["components"]["schemas"].keys()


def test_each_form_that_ingest_reads_is_one_message_and_each_foreign_message_is_read():
    bundle = {"resourceType": "Bundle", "entry": [{"resource": task()}]}
    records = [(json.dumps(each).encode(), ()) for each in (task(), transport(), bundle)]
    records += [(wrap(FHIR), ()) for wrap in WRAPPERS.values()] + [(each.encode(), ()) for each in blocks("json")]
    records += [(json.dumps(REQUEST).encode(), binary())]
    met = set()
    for value, headers in records:
        assert [record.topic for record in entries(value, headers=headers)] == [Topic.SITE_LOG]
        (name,) = matches("requests", value, headers)
        met.add(name)
    messages = DOCUMENT["channels"]["requests"]["messages"]
    assert {name for name, message in messages.items() if "summary" in message} <= met
    assert matches("requests", b'{"resourceType": "Patient"}') == []


@pytest.mark.parametrize(("release", "name"), [("R4", "fhir-r4-task"), ("R5", "fhir-r5-transport")])
def test_progress_is_as_described(release, name):
    assert {tuple(matches("fhir-transports", json.dumps(each).encode())) for each in every_event(release)} == {(name,)}


@pytest.mark.system
def test_it_meets_asyncapis_own_schema():
    (schema,) = json_files("@asyncapi/specs@6.11.1", re.compile(r"schemas/3\.0\.0-without-\$id\.json")).values()
    validator = jsonschema.Draft7Validator(schema)
    validator.validate(DOCUMENT)
    assert not validator.is_valid(DOCUMENT | {"operations": {"read": {"action": "read"}}})
