"""A partition's fixers and their checkpoint, without a broker."""

from pathlib import Path

import msgspec
import pytest

from tests.support.days import write_site
from wardflow.files import read_site
from wardflow_schemas.codec import Unreadable, decode, pack, unpack
from wardflow_schemas.inbound import SiteConfigured, TransportRequested
from wardflow_schemas.internal.site_log import Entry
from wardflow_schemas.topics import Topic
from wardflow_services.fixer import Fixer
from wardflow_services.hosting.partition_state import PartitionState
from wardflow_services.kafka.checkpoint_store import Attempts, LogCheckpoint
from wardflow_services.messaging.errors import NewerFormat
from wardflow_services.messaging.records import Record, record_of

NOW = 1_800_000_000  # 2027-01-15T08:00:00Z


def request(site, name):
    task = {"from": "A", "to": "B", "earliest": "2027-01-15T09:00:00Z", "latest": "2027-01-15T09:30:00Z"}
    return msgspec.convert({"site": site, "request": name, "cart_type": "linen", "tasks": [task]}, TransportRequested)


def feed(state, *bodies):
    records = []
    for body in bodies:
        record = record_of(Topic.SITE_LOG, body.site, Entry(at=NOW + state.offset, body=body))
        records += state.apply(msgspec.structs.replace(record, offset=state.offset))[1].records
    return records


@pytest.fixture
def state(tmp_path):
    tiny = read_site(write_site(tmp_path))
    state = PartitionState(LogCheckpoint(offset=0, fixers=()))
    for name in ("north", "south"):
        feed(state, SiteConfigured(site=name, settings=msgspec.structs.replace(tiny, id=name)), request(name, "R1"))
    return state


def test_a_checkpoint_holds_every_site_and_goes_on_identically(state):
    state.checkpoint()
    feed(state, request("north", "R2"))  # so the next one holds a site that changed and one that did not

    restored = PartitionState(unpack(pack(state.checkpoint()), LogCheckpoint))

    more = [request(site, name) for site in ("north", "south") for name in ("R2", "R3")]
    assert restored.offset == 5
    assert feed(restored, *more) == feed(state, *more) != []


def test_an_entry_that_the_fixer_fails_on_leaves_no_trace(state, monkeypatch):
    state.checkpoint()
    feed(state, request("north", "R2"))
    before, apply = state.fixers["north"].checkpoint(), Fixer.apply

    def fail_half_way(fixer, entry):
        effects = apply(fixer, entry)
        if entry.body.request == "bad":
            raise KeyError
        return effects

    monkeypatch.setattr(Fixer, "apply", fail_half_way)
    with pytest.raises(KeyError):
        feed(state, request("north", "bad"))

    assert state.fixers["north"].checkpoint() == before


def test_garbage_is_passed_over_but_a_newer_format_stops_the_fixer(state):
    with pytest.raises(Unreadable):
        state.apply(Record(topic=Topic.SITE_LOG, key=b"north", value=b'{"format": 1}'))
    with pytest.raises(NewerFormat, match="format 99"):
        state.apply(Record(topic=Topic.SITE_LOG, key=b"north", value=b'{"format": 99}'))


def test_stored_records_of_format_1_are_still_read():
    stored = decode((Path(__file__).parent / "checkpoints-format-1.json").read_bytes(), dict[str, bytes])

    checkpoint = unpack(stored["fixers/0/"], LogCheckpoint)

    assert (checkpoint.offset, [fixer.key for fixer in checkpoint.fixers]) == (41, ["north"])
    assert unpack(stored["attempts/route-optimizer/north"], Attempts) == Attempts(count=2, last_at=NOW)
