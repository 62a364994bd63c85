"""The published schemas are those of the code."""

import json
import runpy
from pathlib import Path

import jsonschema
import pytest

API = Path(__file__).parents[2] / "docs" / "api"


def published(name):
    return json.loads((API / name).read_text(encoding="utf-8"))


def test_the_documents_are_current():
    generated = json.loads(json.dumps(runpy.run_path(API / "generate.py")["documents"]()))

    assert {file.name: published(file.name) for file in API.glob("*.json")} == generated, "run docs/api/generate.py"


def test_the_schema_takes_a_request_and_rejects_a_misspelt_one():
    task = {"from": "A", "to": "B", "earliest": "2026-12-21T09:00:00-05:00", "latest": "2026-12-21T09:30:00-05:00"}
    request = {
        "type": "transport-requested",
        "site": "general",
        "request": "R17",
        "cart_type": "linen",
        "tasks": [task],
    }

    jsonschema.validate(request, published("requests.schema.json"))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(request | {"priorty": "stat"}, published("requests.schema.json"))
