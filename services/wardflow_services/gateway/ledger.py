"""What the site's public messages say is left to do. It is all that the gateway remembers, and is read back at a start.

On the fleet's word an AGV has one dispatch at a time, so the last one is its job.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from wardflow_schemas import status
from wardflow_schemas.dispatches import AgvSent, Dispatch, DispatchWithdrawn, MoveWithdrawn, Order
from wardflow_services.gateway.naming import split_report_id, tag_of

TakenOutBy = Literal["gateway", "staff"]


@dataclass
class Job:
    """A dispatch, with its corrections and the answers to the gateway's reports on it."""

    tag: str
    dispatch: Order | AgvSent
    first_depart: datetime  # tells this attempt at a task from an earlier one
    withdrawn: bool = False
    accepted: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)

    @property
    def purpose(self) -> str:
        return self.dispatch.purpose if isinstance(self.dispatch, AgvSent) else "task"

    @property
    def subject(self) -> str:
        if isinstance(dispatch := self.dispatch, Order):
            return f"task {dispatch.task} of the request {dispatch.request!r}"
        return f"the {dispatch.purpose} {dispatch.move!r}"

    def is_answered(self, milestone: str) -> bool:
        return milestone in self.accepted or milestone in self.refused


class Ledger:
    def __init__(self) -> None:
        self.last_jobs: dict[str, Job] = {}
        self.out_of_service: dict[str, TakenOutBy] = {}
        self._by_tag: dict[str, Job] = {}
        self._progress: dict[str, list[status.RequestProgressed]] = {}  # by AGV, from its last dispatch on

    def job(self, agv: str) -> Job | None:
        """What the AGV has yet to finish."""
        job = self.last_jobs.get(agv)
        if job is None or job.withdrawn or "ended" in self._stages(job) or "ended" in job.accepted:
            return None
        if job.purpose == "task":
            return job
        # The end of a move is no news on the topics, so a refusal says that it was over. A charge ends by itself.
        last = "started" if job.purpose == "charge" else "ended"
        return None if job.is_answered(last) or job.is_answered("failed") else job

    def has_started(self, job: Job) -> bool:
        return "started" in job.accepted or "started" in self._stages(job)

    def see_dispatch(self, dispatch: Dispatch) -> None:
        job = self.last_jobs.get(dispatch.agv)
        follows = job is not None and getattr(dispatch, "replaces", None) == job.dispatch.id
        if isinstance(dispatch, DispatchWithdrawn | MoveWithdrawn):
            if job and follows:
                job.withdrawn = True
        elif job and follows:
            job.dispatch = dispatch
        elif job is None or _serial(dispatch.id) > _serial(job.dispatch.id):
            self._by_tag.pop(job.tag if job else "", None)
            job = Job(tag_of(dispatch.id), dispatch, dispatch.depart)
            self.last_jobs[dispatch.agv] = self._by_tag[job.tag] = job

    def see_status(self, notice: status.Status) -> None:
        """An answer counts only if its dispatch has been seen, so a start reads the dispatches first."""
        if isinstance(notice, status.RequestProgressed):
            self._see_progress(notice)
        elif isinstance(notice, status.ReportAnswer):
            accepted, ours = isinstance(notice, status.ReportAccepted), split_report_id(notice.reference)
            if notice.agv and notice.report in ("agv-out-of-service", "agv-back-in-service"):
                self._see_service(notice.agv, out=notice.report == "agv-out-of-service", ours=bool(ours), took=accepted)
            elif ours and (job := self._by_tag.get(ours[0])):
                (job.accepted if accepted else job.refused).add(ours[1])

    def _see_progress(self, notice: status.RequestProgressed) -> None:
        earlier = self._progress.get(notice.agv)
        if earlier and _serial(notice.id) <= _serial(earlier[-1].id):
            return
        if notice.stage == "dispatched":
            self._progress[notice.agv] = [notice]
        elif earlier and (notice.request, notice.task) == (earlier[0].request, earlier[0].task):
            earlier.append(notice)

    def _see_service(self, agv: str, *, out: bool, ours: bool, took: bool) -> None:
        if took and out:
            self.out_of_service[agv] = "gateway" if ours else "staff"
        elif ours and out:  # it was out already, since before what the topic has kept
            self.out_of_service.setdefault(agv, "staff")
        elif took or ours:
            self.out_of_service.pop(agv, None)

    def _stages(self, job: Job) -> set[str]:
        """Of a task, whoever reported them."""
        notices, order = self._progress.get(job.dispatch.agv), job.dispatch
        if not notices or not isinstance(order, Order):
            return set()
        same = (notices[0].request, notices[0].task, notices[0].at) == (order.request, order.task, job.first_depart)
        return {notice.stage for notice in notices} if same else set()


def _serial(notice_id: str) -> tuple[int, int]:
    """A restarted fixer may write its last notices again, and an old dispatch must not pass for a new one."""
    try:
        _, born, number = notice_id.rsplit("-", 2)
        return int(born, 16), int(number)
    except ValueError:
        return 0, 0
