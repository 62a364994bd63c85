"""A site's `[opentcs]` section: what the gateway needs to know beyond the kernel's own plant model."""

from typing import Annotated

from msgspec import Meta, Struct

from wardflow_schemas.limits import MAX_LEG_SECONDS, Name


class OpenTcsSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pickup: Annotated[Name, Meta(description="The plant model's name for picking a cart up.")]
    dropoff: Name
    charge: Name | None = None
    stop_short: Annotated[bool, Meta(description="Whether a vehicle may be stopped on an empty trip.")] = False
    stall_seconds: Annotated[
        int, Meta(ge=1, le=MAX_LEG_SECONDS, description="How long a vehicle may make no progress unreported.")
    ] = 120
    names: Annotated[dict[Name, str], Meta(description="The model's spelling of a place, where it differs.")] = {}
