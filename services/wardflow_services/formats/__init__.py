"""The hospital's own formats, turned into Wardflow's messages."""

from collections.abc import Callable, Sequence

from wardflow_schemas.inbound import Inbound, Unusable
from wardflow_services.formats.cloudevents import from_cloudevent
from wardflow_services.formats.fhir.read import from_fhir
from wardflow_services.messaging.records import Record

# None if the record is not in the adapter's format. Raising `Unreadable` makes it a dead letter.
Adapter = Callable[[Record], Sequence[Inbound | Unusable] | None]

# FHIR is first: whatever its headers say, it gets an answer and never becomes a dead letter.
ADAPTERS: tuple[Adapter, ...] = (from_fhir, from_cloudevent)
