"""Reads the `requests` topic: native messages, CloudEvents, FHIR, and the steps of replays."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from wardflow_schemas.codec import Unreadable, decode, encode, pack, unpack
from wardflow_schemas.inbound import Inbound, SiteConfigured, Unusable
from wardflow_schemas.internal.replays import RUN_PREFIX, ReplayStarted, ReplayStep
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_REQUEST_BYTES, Name
from wardflow_schemas.site import Site
from wardflow_services.formats import ADAPTERS
from wardflow_services.formats.wrappers import unwrapped
from wardflow_services.messaging.records import DAMAGE_HEADER, Record

NO_SITE = "unknown"  # the log that answers a request which names no usable site

Received = Inbound | Unusable | ReplayStarted | ReplayStep


class _Label(Struct):
    """As much of a faulty request as its refusal needs."""

    site: Name
    request: Name
    type: str = "transport-requested"


def read_inbound(record: Record) -> list[tuple[str, Received]]:
    """The record's messages, each with the key of its site log. Raises `Unreadable`."""
    if record.value is None and (damage := dict(record.headers).get(DAMAGE_HEADER)):
        raise Unreadable(f"the record is lost, since its batch {damage.decode(errors='replace')}")
    return [_keyed(message) for message in _read(replace(record, value=unwrapped(record.value)))]


def _read(record: Record) -> Sequence[Received]:
    for adapter in ADAPTERS:
        if (translated := adapter(record)) is not None:
            # Only decoding enforces a struct's constraints, and the fixer must be able to read every entry.
            return [decode(encode(message), Inbound | Unusable) for message in translated]
    if (size := len(record.value or b"")) > MAX_REQUEST_BYTES:
        try:
            return [decode(record.value, SiteConfigured | ReplayStarted | ReplayStep)]
        except Unreadable as error:
            raise Unreadable(f"{size:,} bytes are past the limit of {MAX_REQUEST_BYTES:,} ({error})") from error
    return [decode(record.value, Inbound | ReplayStarted | ReplayStep)]


def _keyed(message: Received) -> tuple[str, Received]:
    if isinstance(message, ReplayStarted | ReplayStep):
        return message.run, message
    if isinstance(message, Unusable):
        usable = 0 < len(message.site) <= MAX_NAME_LENGTH and not message.site.startswith(RUN_PREFIX)
        brief = replace(message, request=message.request[:MAX_NAME_LENGTH], reason=message.reason[:1000])
        return message.site if usable else NO_SITE, brief
    if message.site.startswith(RUN_PREFIX):
        raise Unreadable(f"a site id may not begin with {RUN_PREFIX!r} - at `$.site`")
    if isinstance(message, SiteConfigured):
        site = message.settings if isinstance(message.settings, Site) else unpack(message.settings, Site)
        if site.id != message.site:
            raise Unreadable(f"the settings are for {site.id!r}, not {message.site!r} - at `$.settings.id`")
        message = replace(message, settings=pack(site))
    return message.site, message


def refusal_of(record: Record, reason: str) -> list[tuple[str, Received]]:
    """An unreadable request that names its site and id is also refused: few senders watch the dead letters."""
    try:
        label = decode(unwrapped(record.value), _Label)
    except Unreadable:
        return []
    if label.type != "transport-requested":
        return []
    return [_keyed(Unusable(site=label.site, request=label.request, reason=reason))]
