"""Messages as JSON, and their bulky parts as compressed MessagePack."""

import zlib
from functools import cache
from typing import Any, TypeVar, overload

import msgspec

from wardflow_schemas.limits import MAX_UNPACKED_BYTES

T = TypeVar("T")


class Unreadable(ValueError):
    """Bytes that are not the message expected. The text names the cause, and the field where there is one."""


def encode(message: object) -> bytes:
    return msgspec.json.encode(message)


@cache
def _decoder(kind: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind)


@overload
def decode(value: bytes | None, kind: type[T]) -> T: ...
@overload
def decode(value: bytes | None, kind: Any) -> Any: ...
def decode(value: bytes | None, kind: Any) -> Any:
    """`kind` is a message class or a union of them."""
    if value is None:
        raise Unreadable("the record has no value")
    try:
        return _decoder(kind).decode(value)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Unreadable(str(error)) from error


def pack(content: object) -> bytes:
    return zlib.compress(msgspec.msgpack.encode(content), 1)


def unpack(packed: bytes, kind: type[T]) -> T:
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(packed, MAX_UNPACKED_BYTES)
        if inflater.unconsumed_tail:
            raise Unreadable(f"it unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
        return msgspec.msgpack.decode(content, type=kind)
    except (zlib.error, msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Unreadable(str(error)) from error
