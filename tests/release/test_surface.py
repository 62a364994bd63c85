"""The comparison on which the other tests here rest."""

import pytest

from tests.release.surface import breaks

OLD = {"--agvs": {"required": False, "default": None, "min": 1, "max": 9}, "header": ["a", "b"]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"--agvs": {}}, "/--agvs/required is gone"),
        ({"--agvs": OLD["--agvs"] | {"default": 3}}, "default was None and is 3"),
        ({"--agvs": OLD["--agvs"] | {"required": True}}, "required was False"),
        ({"--agvs": OLD["--agvs"] | {"max": 8}}, "max was 9 and is 8"),
        ({"--agvs": OLD["--agvs"] | {"min": 2}}, "min was 1 and is 2"),
        ({"--new": {"required": True}}, "/--new is new and required"),
        ({"header": ["a"]}, "/header was"),
        ({"header": ["a", "new", "b"]}, "/header/1 was 'b'"),
    ],
)
def test_a_removal_or_a_change_of_meaning_is_a_break(change, words):
    assert words in breaks(OLD, OLD | change)[0]


def test_an_addition_or_a_wider_range_is_none():
    wider = OLD["--agvs"] | {"min": 0, "max": None}
    assert breaks(OLD, {"--agvs": wider, "--new": {"required": False}, "header": ["a", "b", "c"]}) == []
