"""The site of a message that does not name one."""

from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_schemas.limits import MAX_NAME_LENGTH
from wardflow_services.messaging.records import Record


def site_of(record: Record) -> str | None:
    """The record's key, if it could be a site id."""
    try:
        site = (record.key or b"").decode()
    except UnicodeDecodeError:
        return None
    return site if 0 < len(site) <= MAX_NAME_LENGTH and not site.startswith(RUN_PREFIX) else None
