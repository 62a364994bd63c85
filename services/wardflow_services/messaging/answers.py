"""Which answer on the `status` topic belongs to which message."""

from typing import Literal, NamedTuple

from wardflow_schemas.inbound import FloorReport, TransportRequested
from wardflow_schemas.status import ReportAccepted, ReportRefused, RequestAccepted, RequestRefused

Answerable = TransportRequested | FloorReport
Answer = RequestAccepted | RequestRefused | ReportAccepted | ReportRefused


class CorrelationId(NamedTuple):
    site: str
    kind: Literal["request", "report"]  # a request and a report may have the same id
    id: str | None


def correlation_id(message: Answerable | Answer) -> CorrelationId:
    """The same for a message and its answer. A report needs an `id` for that to tell it from others."""
    if isinstance(message, TransportRequested | RequestAccepted | RequestRefused):
        return CorrelationId(message.site, "request", message.request)
    if isinstance(message, ReportAccepted | ReportRefused):
        return CorrelationId(message.site, "report", message.reference)
    return CorrelationId(message.site, "report", message.id)
