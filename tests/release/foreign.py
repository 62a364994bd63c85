"""FHIR and CloudEvents through a live site in process, for the recorder and the tests alike."""

import json

from msgspec.structs import replace

import wardflow
from tests.support.live_site import LiveSite


def ward(inputs):
    """The site of the input files, open all day."""
    return replace(wardflow.load_site(inputs / "site.toml"), closes=None)


def foreign_messages(inputs, record_kind):
    """What comes of the FHIR and CloudEvents samples: the native messages, the answers, and the progress as FHIR."""
    site, read = LiveSite(ward(inputs)), []
    for offset, line in enumerate((inputs / "foreign-messages.jsonl").read_bytes().splitlines(), 100):
        sample = json.loads(line)
        headers = tuple((name, text.encode()) for name, text in sample.get("headers", {}).items())
        value = json.dumps(sample["value"]).encode()
        entries = site.ingest(record_kind(topic="requests", key=b"ward", value=value, headers=headers, offset=offset))
        read += [json.loads(entry.value)["body"] for entry in entries]
    for body in read:
        body.pop("reason", None)  # its wording is free
        if body["type"] != "unusable":
            site.write(json.dumps(body).encode())
    site.run_to(9000)
    progress = {}
    for event in (json.loads(record.value) for record in site.records if record.topic == "fhir-transports"):
        progress.setdefault(event["basedOn"][0]["identifier"]["value"], []).append(_timeless(event))
    return {"read": read, "progress": progress}


def _timeless(event):
    """Ids, times and the choice of AGV and cart belong to the plan, so only their types are kept."""
    planned = {"id", "valueDateTime", "valueInstant", "completionTime", "authoredOn", "lastModified"}
    if isinstance(event, list):
        return [_timeless(item) for item in event]
    if not isinstance(event, dict):
        return event
    if any(f'"{name}"' in json.dumps(event.get("type")) for name in ("agv", "cart")):
        planned.add("valueString")
    return {key: type(value).__name__ if key in planned else _timeless(value) for key, value in event.items()}
