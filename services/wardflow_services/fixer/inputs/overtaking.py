"""Reports that overtake their request, as they can when two Kafka clients hash the site's key to two partitions."""

from wardflow_schemas.inbound import TransportCancelled, WindowsChanged
from wardflow_schemas.limits import REMEMBER_SECONDS
from wardflow_services.fixer.inputs.reports import take_report
from wardflow_services.fixer.model.context import SiteContext
from wardflow_services.fixer.model.state import EarlyReports

OVERTAKING_SECONDS = 600  # a request that was written later than this after the report is another one
MAX_REQUESTS = 1_000
MAX_REPORTS = 10


def keep_if_early(context: SiteContext, report: TransportCancelled | WindowsChanged) -> None:
    """Its request is unknown, so it has been refused for now. A refused request may be sent anew, and starts afresh."""
    state, name = context.state, report.request
    if name in state.requests or name in state.ended_ids or any(each.id == name for each in state.recently_ended):
        return
    earlier = state.overtakers.pop(name).reports if name in state.overtakers else []
    reports = [*(each for each in earlier if each != report), report][-MAX_REPORTS:]
    state.overtakers[name] = EarlyReports(reports, state.now, state.now + REMEMBER_SECONDS)
    if len(state.overtakers) > MAX_REQUESTS:
        del state.overtakers[next(iter(state.overtakers))]


def take_early_reports(context: SiteContext, request: str, written: int | None) -> None:
    state = context.state
    kept = state.overtakers.pop(request, None)
    if kept is not None and request in state.requests and (written or state.now) <= kept.at + OVERTAKING_SECONDS:
        for report in kept.reports:
            take_report(context, report)
