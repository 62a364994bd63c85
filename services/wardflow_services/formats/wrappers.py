"""What buses and connectors put around JSON: a byte-order mark, Schema Registry's prefix, a string, a `payload`."""

import binascii
import codecs
import re
from base64 import b64decode

from msgspec import Raw, Struct

from wardflow_schemas.codec import Unreadable, decode

MAX_LAYERS = 12
REGISTRY_PREFIX_BYTES = 5  # a zero, and the schema's id
UTF_16_BE_OBJECT = b"\0{\0"  # no registry has given out ids that high
ENCODINGS = (  # UTF-32's mark begins like UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    (b"{\0", "utf-16-le"),
    (UTF_16_BE_OBJECT, "utf-16-be"),
)
NOT_JSON = {
    re.compile(rb"\s*<"): "XML",
    re.compile(rb"\s*(?:MSH|FHS|BHS)\W"): "HL7 v2",
    re.compile(rb"Obj\x01"): "an Avro file",
    re.compile(rb"\x1f\x8b"): "a gzip file (let the producer compress, with `compression.type`)",
}
OBJECT = re.compile(rb"\s*\{")
# How text begins, plain, marked or in base64. One byte would not do: Avro can begin with any.
TEXT = re.compile(
    rb'\s*(?:[{\[]\s*["{}]|"[{\\]|<\??[A-Za-z]{3}|MSH)|\xef\xbb\xbf|\xff\xfe\{|\xfe\xff\0|"?e(?:yJ|wo|w0)'
)
BASE64 = re.compile(rb"[\w+/\r\n-]{8,}={0,2}\s*")


class _Envelope(Struct):
    """Kafka Connect's. A FHIR resource, a CloudEvent or a native message that has a `payload` is none."""

    payload: Raw
    resourceType: Raw = Raw()
    specversion: Raw = Raw()
    site: Raw = Raw()


def unwrapped(value: bytes | None) -> bytes | None:
    """The innermost content, as UTF-8. Raises `Unreadable` if that is known to be in another format than JSON."""
    if value is None:
        return None
    for _ in range(MAX_LAYERS):
        if (inner := _inside(value)) is None:
            if name := _other_format(value):
                raise Unreadable(f"the content is {name}, and must be JSON")
            return value
        value = inner
    raise Unreadable(f"the content is wrapped more than {MAX_LAYERS - 1} times")


def _inside(value: bytes) -> bytes | None:
    if value.startswith(codecs.BOM_UTF8):
        return value.removeprefix(codecs.BOM_UTF8)
    if encoding := _encoding(value):
        try:
            return value.decode(encoding).encode()
        except UnicodeError:
            raise Unreadable(f"the content begins as {encoding.upper()}, but is cut short or damaged") from None
    if value.startswith(b"\0") and len(value) > REGISTRY_PREFIX_BYTES:
        return _after_registry_prefix(value)
    if OBJECT.match(value):
        return _payload(value)
    inner = _string(value) or _base64(value)
    return inner if inner and _is_document(inner) else None


def _encoding(value: bytes) -> str | None:
    return next((encoding for marks, encoding in ENCODINGS if value.startswith(marks)), None)


def _other_format(value: bytes) -> str | None:
    return next((name for start, name in NOT_JSON.items() if start.match(value)), None)


def _after_registry_prefix(value: bytes) -> bytes:
    rest = value[REGISTRY_PREFIX_BYTES:]
    if not TEXT.match(rest):
        raise Unreadable(
            "the content has Schema Registry's prefix, and then no JSON. "
            "Avro and Protobuf are not read: use the JSON Schema serializer"
        )
    return rest


def _payload(value: bytes) -> bytes | None:
    if b'"payload"' not in value:
        return None
    try:
        envelope = decode(value, _Envelope)
    except Unreadable:
        return None
    return None if envelope.resourceType or envelope.specversion or envelope.site else bytes(envelope.payload)


def _string(value: bytes) -> bytes | None:
    try:
        return decode(value, str).encode()
    except Unreadable:
        return None


def _base64(value: bytes) -> bytes | None:
    try:
        return b64decode(value.rstrip() + b"==", altchars=b"-_") if BASE64.fullmatch(value) else None
    except binascii.Error:
        return None


def _is_document(value: bytes) -> bool:
    """Other text is left as it came, so that the error speaks of what was sent."""
    if value.startswith((b"\0", b'"', codecs.BOM_UTF8)) or OBJECT.match(value):
        return True
    return bool(_encoding(value) or _other_format(value)) or (
        (inner := _base64(value)) is not None and _is_document(inner)
    )
