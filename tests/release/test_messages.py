"""A program that writes or reads a release's messages, as bytes or as its structs, still works."""

import json
from importlib import import_module

import pytest

from tests.release import surface
from tests.release.foreign import foreign_messages
from wardflow_schemas.codec import decode, encode
from wardflow_services.messaging.records import Record


def test_structs_keep_their_import_paths_tags_and_fields(release):
    assert surface.breaks(release["structs"], surface.structs()) == []


@pytest.mark.parametrize("module", surface.UNIONS)
def test_every_message_is_read_and_written_again_whole(release, module):
    union = getattr(import_module(f"wardflow_schemas.{module}"), surface.UNIONS[module])
    samples = release["messages"][module]
    again = [json.loads(encode(decode(json.dumps(sample).encode(), union))) for sample in samples]
    assert samples and surface.breaks(samples, again) == []


def test_fhir_and_cloudevents_are_read_and_answered_as_they_were(release, inputs):
    assert surface.breaks(release["foreign-messages"], foreign_messages(inputs, Record)) == []
