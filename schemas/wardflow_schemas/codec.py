"""Messages as JSON, and their bulky parts as compressed MessagePack. Older formats are migrated on reading."""

import zlib
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, TypeVar, overload

import msgspec

from wardflow_schemas.errors import Unreadable
from wardflow_schemas.formats import has_history, migrated
from wardflow_schemas.limits import MAX_UNPACKED_BYTES

__all__ = ["Unreadable", "decode", "encode", "pack", "unpack"]

T = TypeVar("T")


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
        return _read(value, kind, _decoder(kind).decode, msgspec.json)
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
        return _read(content, kind, lambda each: msgspec.msgpack.decode(each, type=kind), msgspec.msgpack)
    except (zlib.error, msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Unreadable(str(error)) from error


def _read(content: bytes, kind: Any, as_kind: Callable[[bytes], T], encoding: ModuleType) -> T:
    """The current format is read in one pass. Only what fails that is looked at for an older one."""
    try:
        return as_kind(content)
    except msgspec.ValidationError:
        if not has_history(kind):
            raise
    return as_kind(encoding.encode(migrated(encoding.decode(content), kind)))
