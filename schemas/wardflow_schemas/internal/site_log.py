"""The site log, of which the fixer's state is a fold, and the checkpoints of that state."""

from typing import Annotated, ClassVar, Literal

from msgspec import Meta, Struct

from wardflow_schemas.formats import FormatHistory
from wardflow_schemas.inbound import Inbound, Unusable
from wardflow_schemas.internal import migrations
from wardflow_schemas.internal.plans import CartPlan, Routes, SolveFailed
from wardflow_schemas.internal.replays import ReplayStarted, ReplayStep
from wardflow_schemas.message import Message


class Tick(Message, tag="tick", frozen=True, kw_only=True):
    """The wall clock has reached the entry's time. Live, only a tick sends out dispatches."""


Body = Inbound | Unusable | ReplayStarted | ReplayStep | Routes | CartPlan | SolveFailed | Tick


class Entry(Struct, frozen=True, kw_only=True):
    """A record of the site log."""

    history: ClassVar[FormatHistory] = migrations.LOG_ENTRY
    format: Literal[2] = 2
    at: Annotated[float, Meta(description="When it arrived, in seconds since 1970.")]
    source: Annotated[str | None, Meta(description="The record that it came from, which tells a repeat.")] = None
    written: Annotated[float | None, Meta(description="When that record was written, by its writer's clock.")] = None
    first_rules: Annotated[bool, Meta(description="Release 0.1.0 wrote it, so it must do what it did there.")] = False
    body: Body


class Checkpoint(Struct, frozen=True, kw_only=True):
    """A fixer's whole state. It keeps its format until a fixer is restored from it."""

    format: Literal[1, 2] = 2
    key: str
    state: bytes
