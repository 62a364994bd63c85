"""The site of a message that does not name one."""

import re

from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_services.messaging.records import Record

MAX_KEY_BYTES = 1_000
# A key as the serializers of Schema Registry and Kafka Connect write it.
WRAPPED = re.compile(rb'(?:\0.{4})?(?:\xef\xbb\xbf)?(?:"([^"\\]*)"|\{.*"payload":\s*"([^"\\]*)".*\}|(.*))', re.DOTALL)
# Answers and logs repeat the site, so a reference to a person or a piece of a document must not pass for one.
PERSONAL = re.compile(r"(?:Patient|Person|RelatedPerson|Encounter)/|^[{<]|\|.*[|^]|\^\^")


def site_of(record: Record) -> str | None:
    """The record's key, if it could be a site id."""
    layers = WRAPPED.fullmatch((record.key or b"")[:MAX_KEY_BYTES])
    try:
        site = b"".join(layers.groups(b"")).decode() if layers else ""
    except UnicodeDecodeError:
        return None
    if PERSONAL.search(site) or b'Patient/%s"' % site.encode() in (record.value or b""):
        return None
    return site if 0 < len(site) <= MAX_NAME_LENGTH and not site.startswith(RUN_PREFIX) else None
