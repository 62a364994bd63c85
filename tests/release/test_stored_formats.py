"""What an earlier version stored must still be read. Add samples for a new format; never rewrite these."""

import gzip
import json
from pathlib import Path
from typing import get_args

import pytest

from tests.support.live_site import LiveSite
from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.inbound import AgvReported, MoveEnded, MoveFailed, MoveStarted
from wardflow_schemas.internal.site_log import Body, Checkpoint, Entry
from wardflow_services.fixer import Fixer

SAMPLES = Path(__file__).parent / "format-1"


def entries(name):
    return [decode(line, Entry) for line in (SAMPLES / name).read_bytes().splitlines()]


def test_the_samples_hold_every_kind_of_entry():
    stored = entries("live-log-1.jsonl") + entries("replay-log-1.jsonl")
    since_format_2 = {AgvReported, MoveStarted, MoveEnded, MoveFailed}
    assert {type(entry.body) for entry in stored} == set(get_args(Body)) - since_format_2


def test_a_stored_log_gives_the_dispatches_that_it_gave():
    """Ids included: an upgraded fixer that reads the log again must not contradict what the fleet was told."""
    fixer = Fixer("ward")
    records = [record for entry in entries("live-log-1.jsonl") for record in fixer.apply(entry).records]
    sent = [json.loads(record.value) for record in records if record.topic == "dispatches"]
    stored = [json.loads(line) for line in (SAMPLES / "dispatches-1.jsonl").read_bytes().splitlines()]
    assert len(sent) == len(stored) > 0
    assert all(old.items() <= new.items() for old, new in zip(stored, sent, strict=True))


@pytest.mark.parametrize("completion", ["clock", "fleet"])
def test_so_does_a_log_of_random_reports_for_which_the_rules_have_since_changed(completion):
    stored = json.loads(gzip.decompress((SAMPLES / f"floor-by-{completion}-1.json.gz").read_bytes()))
    fixer = Fixer(stored["key"])
    records = [record for line in stored["log"] for record in fixer.apply(decode(line.encode(), Entry)).records]
    told = [json.loads(record.value) for record in records if record.topic in ("status", "dispatches")]
    for old, new in zip(stored["told"], told, strict=True):
        reworded = (
            {"reason", "id"} if old["type"] == "request-refused" else {"reason"}
        )  # its id follows from its reason
        assert {name for name in old if old[name] != new[name]} <= reworded


def test_a_fixer_goes_on_from_a_stored_checkpoint():
    """It was taken at the end of the stored log, with R1 under way and the plan for R4 awaited."""
    site = LiveSite(configure=False)
    site.fixer = Fixer.restore(decode((SAMPLES / "checkpoint-1.json").read_bytes(), Checkpoint))
    site.now, site.offset = 1100, 1000
    assert site.request("R2", ("A", "B", 2000, 2100))["conflict"]
    site.run_to(9000)
    assert [each["request"] for each in site.said("request-delivered")] == ["R1", "R4"]


@pytest.mark.parametrize(("name", "kind"), [("live-log-1.jsonl", Entry), ("checkpoint-1.json", Checkpoint)])
def test_a_newer_format_is_not_misread(name, kind):
    stored = (SAMPLES / name).read_bytes().splitlines()[0]
    with pytest.raises(Unreadable, match=r"\$\.format"):
        decode(stored.replace(b'"format":1', b'"format":99', 1), kind)
