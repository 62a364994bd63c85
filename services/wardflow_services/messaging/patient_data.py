"""What a dead letter may repeat of a record from the hospital.

A damaged record cannot be searched for patient data, so the rule is the other way round: only what is plainly
Wardflow's own is repeated.
"""

import re
from difflib import get_close_matches
from functools import cache
from typing import get_args

from msgspec.structs import fields

from wardflow_schemas.codec import Unreadable, decode
from wardflow_schemas.inbound import Inbound, RequestedTask, SiteConfigured, Window
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_REQUEST_BYTES

TAGS = [str(kind.__struct_config__.tag) for kind in get_args(Inbound)]
CLOUDEVENT_FIELDS = ("specversion", "source", "time", "datacontenttype", "data")
MISSPELT = 0.8  # how like one of Wardflow's own a field's name must be

STRING = re.compile(r'"((?:[^"\\]|\\.)*+)(?:"|\\?\Z)(\s*:)?', re.DOTALL)  # with its colon, if it names a field
BETWEEN_STRINGS = re.compile(r"(?:[\s\d{}\[\],:.+-]|null|true|false)*+")
NESTED_DOCUMENT = re.compile(r"[{<|^]|\\[^u/]|\\u00[0-7]|[A-Za-z\d+/]{40}|^eyJ")
SCRAP = re.compile(rb"[a-z\s{}\[\]!?.,\0-\x08\xfe\xff]{0,24}")
PLAIN_KEY = re.compile(r"(?!.*\d{5})[^\W\d][\w.-]{0,63}")
QUOTED_VALUE = re.compile(r"(Invalid (?:enum )?value) .*?(?= - at `\$[^`]*`\)?\Z|\Z)", re.DOTALL)
ODD_FIELD = re.compile(r"(unknown field) `(?!\w{1,40}`).*`?", re.DOTALL)


def may_repeat(value: bytes) -> bool:
    """Whether it is a message of Wardflow's, whole or cut short, or too little to say anything."""
    if SCRAP.fullmatch(value) or _is_settings(value):
        return True
    text = value[:MAX_REQUEST_BYTES].decode(errors="replace")
    if not BETWEEN_STRINGS.fullmatch(frame := STRING.sub("", text)):
        return False
    strings = STRING.findall(text)
    names = {string for string, colon in strings if colon}
    texts = {string for string, colon in strings if not colon}
    if not texts and not re.search(r"\d\d", frame) and all(len(name) < 2 or _is_own(name) for name in names):
        return True
    begins_as_own = names == {"type"} and all(any(tag.startswith(each) for tag in TAGS) for each in texts)
    return (
        (begins_as_own or bool(names & {"site", "request", "agv", "cart"}))
        and all(map(_is_own, names))
        and not re.search(r'"data"\s*:\s*"', text)
        and not any(len(each) > MAX_NAME_LENGTH or NESTED_DOCUMENT.search(each) for each in texts)
    )


def may_repeat_key(key: bytes, value: bytes) -> bool:
    """Whether it looks like a site's id. A sender that keys by patient has that id in the value too."""
    as_an_id = rb'(?<!"site":")(?<!"site": ")(?<=["/|^>])%s(?=["|^<])' % re.escape(key[:MAX_NAME_LENGTH])
    return bool(PLAIN_KEY.fullmatch(key.decode(errors="replace"))) and not re.search(
        as_an_id, value.replace(b"\\", b"")
    )


def without_quotations(reason: str) -> str:
    """The decoder quotes a value that is none of its choices, and the name of a field that it does not know."""
    return ODD_FIELD.sub(r"\1", QUOTED_VALUE.sub(r"\1", reason))


def _is_settings(value: bytes) -> bool:
    try:
        decode(value, SiteConfigured)
    except Unreadable:
        return False
    return b'"site-configured"' in value


def _is_own(name: str) -> bool:
    return name in _own_fields() or bool(get_close_matches(name[:MAX_NAME_LENGTH], _own_fields(), 1, MISSPELT))


@cache
def _own_fields() -> frozenset[str]:
    kinds = (*get_args(Inbound), RequestedTask, Window)
    return frozenset({"type", *CLOUDEVENT_FIELDS, *(field.encode_name for kind in kinds for field in fields(kind))})
