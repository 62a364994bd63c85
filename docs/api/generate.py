"""Writes the JSON Schemas and the AsyncAPI document from the message structs: python docs/api/generate.py"""

import json
from importlib.metadata import version
from pathlib import Path
from typing import get_args

import msgspec

from wardflow_schemas.dead_letters import DeadLetter
from wardflow_schemas.dispatches import Dispatch
from wardflow_schemas.inbound import Inbound
from wardflow_schemas.status import Status
from wardflow_schemas.topics import Topic
from wardflow_services.formats.cloudevents import REQUIRED
from wardflow_services.formats.fhir.elements import Bundle, TransportOrTask

FOLDER = Path(__file__).parent

# The topics that carry Wardflow's own public messages.
CHANNELS = {
    Topic.REQUESTS: ("receive", Inbound, "Requests, reports from the floor and a site's settings."),
    Topic.STATUS: ("send", Status, "The answer to each request and report, and the progress of requests."),
    Topic.DISPATCHES: ("send", Dispatch, "Orders to the fleet."),
    Topic.DEAD_LETTERS: ("send", DeadLetter, "Records that could not be read."),
}
INTERNAL = {
    Topic.SITE_LOG: "Each site's inputs and plans, in the order in which the fixer takes them.",
    Topic.SNAPSHOTS: "Problems for the route-optimizer.",
    Topic.ROUTES: "The route-optimizer's results.",
    Topic.CART_PLANS: "The cart-optimizer's results.",
    Topic.CHECKPOINTS: "The fixer's saved state.",
    Topic.VIEWS: "What the board shows.",
    Topic.REPLAYS: "Answers to `wardflow replay --broker`.",
}
KEYED_BY_SITE = {"bindings": {"kafka": {"key": {"type": "string", "description": "The site id."}}}}


def reference(kind: type) -> dict:
    return {"$ref": f"#/components/schemas/{kind.__name__}"}


def having(*names: str, **constants: str) -> dict:
    properties = {name: {"const": constant} for name, constant in constants.items()}
    return {"type": "object", "required": [*names, *constants], "properties": properties}


def foreign(summary: str, payload: dict, content_type: str = "application/json", **more: dict) -> dict:
    return {"summary": summary, "contentType": content_type, "payload": payload, **more}


def fhir(summary: str, resource_type: str, *schemas: dict) -> dict:
    return foreign(summary, {"allOf": [having(resourceType=resource_type), *schemas]}, "application/fhir+json")


def foreign_inputs() -> dict[str, dict]:
    event = having(*REQUIRED) | {"oneOf": [having("data"), having("data_base64")]}
    return {
        "fhir-task": fhir("A FHIR R4 or R5 Task.", "Task", reference(TransportOrTask)),
        "fhir-transport": fhir("A FHIR R5 Transport.", "Transport", reference(TransportOrTask)),
        "fhir-bundle": fhir("A FHIR Bundle of Tasks and Transports.", "Bundle", reference(Bundle)),
        "cloudevent-structured": foreign(
            "A CloudEvent 1.0 around a request, a report or FHIR: as JSON, a string or base64.",
            event,
            "application/cloudevents+json",
        ),
        "cloudevent-binary": foreign(
            "A CloudEvent 1.0 whose attributes are headers.", {}, headers=having(*(f"ce_{name}" for name in REQUIRED))
        ),
        "connect-envelope": foreign(
            "Kafka Connect's envelope around another form: as JSON, a string or base64.", having("payload")
        ),
        "string": foreign("Another form, as a JSON string.", {"type": "string"}),
        "encoded": foreign(
            "Another form behind Schema Registry's five bytes or a byte-order mark, in UTF-16, or as base64.",
            {"type": "string", "format": "binary"},
            "application/octet-stream",
        ),
    }


def topics() -> dict[Topic, tuple[str, str, dict[str, dict]]]:
    """The action, description and messages of each."""
    found = {}
    for topic, (action, union, description) in CHANNELS.items():
        messages = {kind.__struct_config__.tag: {"payload": reference(kind)} for kind in get_args(union) or (union,)}
        found[topic] = action, description, messages | (foreign_inputs() if topic == Topic.REQUESTS else {})
    event = having("id", "basedOn", "status", intent="filler-order")
    progress = {
        "fhir-r5-transport": fhir("An event, for an R5 site.", "Transport", event),
        "fhir-r4-task": fhir("An event, for an R4 site.", "Task", event),
    }
    found[Topic.FHIR_TRANSPORTS] = "send", "The progress of requests, in the site's FHIR release.", progress
    for topic, description in INTERNAL.items():
        found[topic] = "send", f"{description} Internal: its records may change.", {"internal": {"payload": {}}}
    return found


def asyncapi() -> dict:
    kinds = [kind for _, union, _ in CHANNELS.values() for kind in get_args(union) or (union,)]
    _, schemas = msgspec.json.schema_components(
        [*kinds, TransportOrTask, Bundle], ref_template="#/components/schemas/{name}"
    )
    channels, operations = {}, {}
    for topic, (action, description, messages) in topics().items():
        keyed = {name: message | KEYED_BY_SITE for name, message in messages.items()}
        channels[topic.value] = {"address": f"wardflow.{topic}", "description": description, "messages": keyed}
        operations[f"{action}-{topic}"] = {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Wardflow",
            "version": version("wardflow"),
            "description": "Delivery is at least once. A message that is delivered again has the same id and content.",
        },
        "defaultContentType": "application/json",
        "servers": {"local": {"host": "127.0.0.1:9092", "protocol": "kafka"}},
        "channels": channels,
        "operations": operations,
        "components": {"schemas": schemas},
    }


def documents() -> dict[str, dict]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schemas = {
        f"{topic}.schema.json": dialect | {"description": description} | msgspec.json.schema(union)
        for topic, (_, union, description) in CHANNELS.items()
    }
    return {"asyncapi.json": asyncapi(), **schemas}


if __name__ == "__main__":
    for name, document in documents().items():
        (FOLDER / name).write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
