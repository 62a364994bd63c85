"""Ingest writes what it can read to the site log, and sets the rest aside."""

import json

import pytest

from tests.support.wards import corridor
from wardflow_schemas.codec import decode, encode
from wardflow_schemas.dead_letters import DeadLetter
from wardflow_schemas.inbound import SiteConfigured, TransportCancelled, Unusable
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.topics import Topic
from wardflow_services.ingest import Ingest, inbound
from wardflow_services.messaging.records import Record

TASK = {"from": "A", "to": "B", "earliest": "2026-12-21T09:00:00-05:00", "latest": "2026-12-21T09:30:00-05:00"}
GOOD = {"type": "transport-requested", "site": "ward", "request": "R17", "cart_type": "linen", "tasks": [TASK]}


def ingest(value):
    value = json.dumps(value).encode() if isinstance(value, dict) else value
    return Ingest(lambda: 12.5)(Record(topic=Topic.REQUESTS, key=b"\xffkey", value=value, partition=2, offset=41))


def test_a_request_goes_to_the_log_of_the_site_that_it_names():
    (record,) = ingest(GOOD)
    entry = decode(record.value, Entry)
    assert (record.topic, record.key, entry.at, entry.body.request) == (Topic.SITE_LOG, b"ward", 12.5, "R17")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (b'{"type": ', "truncated"),
        (None, "no value"),
        (b"null", "got `null`"),
        (b"[1]", "got `array`"),
        (b'{"type": "transport-cancelled", "site": "\xff", "request": "R1"}', "UTF-8"),
        (b'{"x": ' + b"[" * 100_000, ""),
        (GOOD | {"type": "transport-wanted"}, "'transport-wanted' - at `$.type`"),
        (GOOD | {"request": 17}, "at `$.request`"),
        ({"type": "task-delayed", "site": "ward", "request": "R1", "task": 1, "seconds": -5}, "at `$.seconds`"),
        (encode(SiteConfigured(site="other", settings=corridor())), "the settings are for 'ward'"),
        (encode(SiteConfigured(site="ward", settings=b"?")), ""),
        (encode(TransportCancelled(site="replay/1", request="R1")), "may not begin with 'replay/'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_becomes_a_dead_letter_with_its_bytes_origin_and_reason(value, words):
    (record,) = ingest(value)
    letter = decode(record.value, DeadLetter)
    assert record.topic == Topic.DEAD_LETTERS and letter.reason and words in letter.reason
    assert (letter.origin.topic, letter.origin.partition, letter.origin.offset) == ("requests", 2, 41)
    assert letter.value == (json.dumps(value).encode() if isinstance(value, dict) else value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tasks": [TASK | {"latest": "2026-12-21T09:30:00"}]}, "timezone component - at `$.tasks[0].latest`"),
        ({"tasks": [TASK | {"erliest": ""}]}, "unknown field `erliest`"),
        ({"tasks": [TASK] * 3000}, f"past the limit of {MAX_REQUEST_BYTES:,}"),
    ],
)
def test_a_faulty_request_whose_sender_is_known_is_refused_as_well(change, words):
    letter, entry = ingest(GOOD | change)
    assert len(letter.value) < 2 * MAX_REQUEST_BYTES
    refusal = decode(entry.value, Entry).body
    assert (type(refusal), refusal.request) == (Unusable, "R17") and words in refusal.reason


def test_what_an_adapter_returns_is_checked_like_any_message(monkeypatch):
    returned = [TransportCancelled(site="ward", request="R1"), Unusable(site="", request="R2", reason="no site")]
    monkeypatch.setattr(inbound, "ADAPTERS", (lambda record: None, lambda record: returned))
    records = ingest(b"foreign")
    assert [record.key for record in records] == [b"ward", b"unknown"]
    assert len({decode(record.value, Entry).source for record in records}) == 2
    returned[0] = TransportCancelled(site="ward", request="")
    assert [record.topic for record in ingest(b"foreign")] == [Topic.DEAD_LETTERS]
