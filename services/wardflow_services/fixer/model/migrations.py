"""The step from each format of a checkpoint to the next. `wardflow_schemas.formats` has the mechanism.

A step gets the `SiteState` as plain dicts and lists. The log entries, plans and problems in it have formats of their
own, and need no step here.
"""

from wardflow_schemas.codec import pack, unpack
from wardflow_schemas.formats import Fields, FormatHistory, migrated, same_fields
from wardflow_schemas.internal.site_log import Checkpoint
from wardflow_services.fixer.model.state import SiteState

CHECKPOINT = FormatHistory("a checkpoint", same_fields)  # 2: its problem has named columns, its site has stretches


def read_state(checkpoint: Checkpoint) -> SiteState:
    if checkpoint.format == CHECKPOINT.current:
        return unpack(checkpoint.state, SiteState)
    fields = unpack(checkpoint.state, Fields)
    CHECKPOINT.migrate(fields, checkpoint.format)
    return unpack(pack(migrated(fields, SiteState)), SiteState)
