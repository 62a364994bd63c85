"""The mechanism of migration, on a made-up record that has had three formats."""

from typing import ClassVar, Literal

import pytest
from msgspec import Struct
from msgspec.structs import fields

from wardflow_schemas.codec import decode, encode, pack, unpack
from wardflow_schemas.errors import TooNew, Unreadable
from wardflow_schemas.formats import FormatHistory
from wardflow_schemas.internal.plans import CartPlan, Routes, Snapshot
from wardflow_schemas.internal.site_log import Checkpoint, Entry
from wardflow_schemas.internal.views import ViewPublished
from wardflow_services.fixer.model.migrations import CHECKPOINT


class Pause(Struct, kw_only=True, tag="pause"):
    history: ClassVar[FormatHistory] = FormatHistory(
        "a pause",
        lambda old: old.update(minutes=60 * old.pop("hours")),
        lambda old: old.update(seconds=60 * old.pop("minutes")),
    )
    format: Literal[3] = 3
    seconds: int


class Drive(Struct, tag="drive"):
    hours: int


class Shift(Struct):
    history: ClassVar[FormatHistory] = FormatHistory("a shift")
    parts: dict[str, list[Pause | Drive]]


@pytest.mark.parametrize(("write", "read"), [(encode, decode), (pack, unpack)])
def test_each_step_from_the_stated_format_on_is_taken_however_deep_the_record_lies(write, read):
    pauses = [{"format": 1, "hours": 1}, {"format": 2, "minutes": 60}, {"format": 3, "seconds": 3600}]
    parts = [{"type": "drive", "hours": 2}, *({"type": "pause"} | pause for pause in pauses)]
    assert read(write({"parts": {"night": parts}}), Shift) == Shift({"night": [Drive(2), *[Pause(seconds=3600)] * 3]})


def test_a_later_format_is_told_from_damage():
    with pytest.raises(TooNew, match="a pause has format 4, and this version of Wardflow reads none above 3"):
        decode(b'{"type": "pause", "format": 4, "seconds": 1}', Pause)
    for damaged in (b'"format": 1', b'"format": 0', b'"format": "1"', b'"format": 3, "seconds": "1"'):
        with pytest.raises(Unreadable) as caught:
            decode(b'{"type": "pause", %s}' % damaged, Pause)
        assert not isinstance(caught.value, TooNew)


@pytest.mark.parametrize("kind", [Entry, Snapshot, Routes, CartPlan, ViewPublished])
def test_a_record_is_written_in_the_last_format_of_its_history(kind):
    assert {field.name: field.default for field in fields(kind)}["format"] == kind.history.current


def test_a_checkpoint_is_written_in_the_last_format_of_its_history():
    assert Checkpoint(key="ward", state=b"").format == CHECKPOINT.current
