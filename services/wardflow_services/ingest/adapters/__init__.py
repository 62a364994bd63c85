"""The hospital's own formats, turned into Wardflow's messages."""

from collections.abc import Callable, Sequence

from wardflow_schemas.inbound import Inbound, Unusable
from wardflow_services.runtime.records import Record

# None if the record is not in the adapter's format. Raising `Unreadable` makes it a dead letter.
Adapter = Callable[[Record], Sequence[Inbound | Unusable] | None]

ADAPTERS: tuple[Adapter, ...] = ()
