"""What could not be read, on the `dead-letters` topic."""

from typing import Annotated

from msgspec import Meta, Struct

from wardflow_schemas.message import Message


class Origin(Struct, frozen=True, kw_only=True):
    topic: str
    partition: int
    offset: int


class DeadLetter(Message, tag="dead-letter", frozen=True, kw_only=True):
    """A record that could not be decoded. Its key and value are null where they could hold patient data."""

    id: str
    origin: Origin
    reason: str
    key: str | None
    value: Annotated[bytes | None, Meta(description="The record's bytes; only the first, if it was too large.")]
    size: Annotated[int, Meta(description="Of the whole value, in bytes.")]
