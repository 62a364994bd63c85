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

FOLDER = Path(__file__).parent

# The other topics are internal.
CHANNELS = {
    Topic.REQUESTS: ("receive", Inbound, "Requests, reports from the floor and a site's settings."),
    Topic.STATUS: ("send", Status, "The answer to each request and report, and the progress of requests."),
    Topic.DISPATCHES: ("send", Dispatch, "Orders to the fleet."),
    Topic.DEAD_LETTERS: ("send", DeadLetter, "Records that could not be read."),
}


def asyncapi() -> dict:
    kinds = {topic: get_args(union) or (union,) for topic, (_, union, _) in CHANNELS.items()}
    every_kind = [kind for topic in kinds for kind in kinds[topic]]
    _, schemas = msgspec.json.schema_components(every_kind, ref_template="#/components/schemas/{name}")
    channels, operations = {}, {}
    for topic, (action, _, description) in CHANNELS.items():
        messages = {
            kind.__struct_config__.tag: {
                "payload": {"$ref": f"#/components/schemas/{kind.__name__}"},
                "bindings": {"kafka": {"key": {"type": "string", "description": "The site id."}}},
            }
            for kind in kinds[topic]
        }
        channels[topic.value] = {"address": f"wardflow.{topic}", "description": description, "messages": messages}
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
