"""What all messages share, and the rule for changing one.

A message keeps its `type`, and a field keeps its name and meaning. A new field has a default. Readers of what
Wardflow writes must skip fields and types that they do not know. What Wardflow reads is strict: an unknown field
is more likely a misspelling than news. What is stored (log entries, checkpoints, snapshots) carries a `format`,
which goes up with any change that an older reader would misread.
"""

from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct

Instant = Annotated[datetime, Meta(tz=True, description="RFC 3339, with an offset.")]


class Message(Struct, frozen=True, kw_only=True, tag_field="type"):
    """Each message writes out its `tag`, the `type` on the wire, so that its class can be renamed."""

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)


class Notice(Message, frozen=True, kw_only=True):
    id: Annotated[str, Meta(description="A message that is delivered again has the same id and content.")]
    site: str
