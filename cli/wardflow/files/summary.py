"""`summary.json`."""

from pathlib import Path
from typing import TypeVar

import msgspec

from wardflow.errors import Fault, InputError
from wardflow.files.tables.decoding import decode, read_bytes
from wardflow.results.summary import SUMMARY_VERSION, Summary

Part = TypeVar("Part")


class _SummaryVersion(msgspec.Struct):
    version: int = SUMMARY_VERSION


def summary_json(summary: Summary) -> str:
    return msgspec.json.format(msgspec.json.encode(summary), indent=2).decode() + "\n"


def read_summary(path: Path | str) -> Summary:
    return read_summary_part(Path(path), Summary)


def read_summary_part(path: Path, part: type[Part]) -> Part:
    """Only the keys that `part` names, so that a summary written by hand may leave out the others."""
    text = decode(path, read_bytes(path))
    try:
        if msgspec.json.decode(text, type=_SummaryVersion).version > SUMMARY_VERSION:
            raise InputError(Fault("was written by a newer Wardflow", path))
        return msgspec.json.decode(text, type=part)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(Fault(f"is not a Wardflow summary: {error}", path)) from None
