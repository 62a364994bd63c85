"""CloudEvents 1.0 in the Kafka binding's binary and structured modes, around a native message or a FHIR resource."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any, get_args

from msgspec import Raw, Struct
from msgspec.structs import replace

from wardflow_schemas.codec import Unreadable, decode, encode
from wardflow_schemas.inbound import FloorReport, Inbound, Report, TransportRequested, Unusable
from wardflow_schemas.limits import MAX_NAME_LENGTH, MAX_REQUEST_BYTES
from wardflow_services.formats.fhir.read import from_fhir
from wardflow_services.formats.record_key import site_of
from wardflow_services.formats.wrappers import unwrapped
from wardflow_services.messaging.records import Record, safe_reason

REQUIRED = ("specversion", "id", "source", "type")
TYPES = [kind.__struct_config__.tag for kind in (TransportRequested, *get_args(FloorReport))]


class _Event(Struct, kw_only=True):
    specversion: str | None = None
    id: str | None = None
    source: str | None = None
    type: str | None = None
    datacontenttype: str | None = None
    data: Raw = Raw()
    data_base64: bytes | None = None


class _Marked(Struct):
    specversion: Raw


def from_cloudevent(record: Record) -> Sequence[Inbound | Unusable] | None:
    if (event := _event(record)) is None:
        return None
    data = unwrapped(bytes(event.data) or event.data_base64)
    if (resources := from_fhir(replace(record, value=data))) is not None:
        return resources
    _check(event, data)
    fields = _completed(event, data, site_of(record))
    try:
        message: Inbound = decode(encode(fields), TransportRequested | FloorReport)
    except Unreadable as error:
        reason, site, request = f"the CloudEvent's data: {error}", fields.get("site", ""), fields.get("request")
        if fields["type"] == "transport-requested" and isinstance(site, str) and isinstance(request, str) and request:
            return [Unusable(site=site, request=request, reason=safe_reason(record, reason))]
        raise Unreadable(reason) from error
    if isinstance(message, Report) and message.id is None:
        message = replace(message, id=_identity(event))
    return [message]


def _event(record: Record) -> _Event | None:
    headers = {name.lower(): (value or b"").decode(errors="replace") for name, value in record.headers}
    media_type = _media_type(headers.get("content-type"))
    if media_type.startswith("application/cloudevents"):
        if media_type != "application/cloudevents+json":
            raise Unreadable("of the CloudEvents formats only application/cloudevents+json is read, one event a record")
    elif not _has_specversion(record.value):  # a bus may drop or rewrite the headers of a structured event
        if not any(f"ce_{name}" in headers for name in REQUIRED):
            return None
        attributes: dict[str, Any] = {name: headers.get(f"ce_{name}") for name in REQUIRED}
        return _Event(**attributes, datacontenttype=media_type, data=Raw(record.value or b""))
    try:
        return decode(record.value, _Event)
    except Unreadable as error:
        raise Unreadable(f"the CloudEvent cannot be read: {error}") from error


def _has_specversion(value: bytes | None) -> bool:
    try:
        return bool(decode(value, _Marked).specversion)
    except Unreadable:
        return False


def _media_type(content_type: str | None) -> str:
    return (content_type or "").partition(";")[0].strip().lower()


def _check(event: _Event, data: bytes | None) -> None:
    if missing := [f"`{name}`" for name in REQUIRED if not getattr(event, name)]:
        raise Unreadable(f"the CloudEvent lacks {', '.join(missing)}")
    if event.specversion != "1.0":
        raise Unreadable("the CloudEvent's `specversion` must be 1.0")
    if (media_type := _media_type(event.datacontenttype)) and not media_type.endswith(("/json", "+json")):
        raise Unreadable("the CloudEvent's `datacontenttype` must be JSON")
    if event.data and event.data_base64 is not None:
        raise Unreadable("the CloudEvent has both `data` and `data_base64`")
    if not data:
        raise Unreadable("the CloudEvent has no data")
    if len(data) > MAX_REQUEST_BYTES:
        raise Unreadable(f"the CloudEvent's {len(data):,} bytes of data are past the limit of {MAX_REQUEST_BYTES:,}")


def _completed(event: _Event, data: bytes | None, site: str | None) -> dict[str, Any]:
    """The data, with the envelope's type and the record's key where it leaves them out."""
    try:
        fields: dict[str, Any] = decode(data, dict[str, Any])
    except Unreadable as error:
        raise Unreadable(f"the CloudEvent's data: {error}") from error
    named = next((part for part in reversed((event.type or "").split(".")) if part in TYPES), None)
    if named and fields.setdefault("type", named) != named:
        raise Unreadable(f"the CloudEvent's `type` says {named}, and its data has another `type`")
    if "type" not in fields:
        raise Unreadable(f"the CloudEvent's `type`, or its data's, must name one of: {', '.join(map(str, TYPES))}")
    return fields if site is None else {"site": site} | fields


def _identity(event: _Event) -> str:
    """Source and id together are unique, so an event that is sent again takes effect once."""
    identity = f"{event.source} {event.id}"
    return identity if len(identity) <= MAX_NAME_LENGTH else sha256(identity.encode()).hexdigest()
