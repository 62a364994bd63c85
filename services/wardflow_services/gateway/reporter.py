"""The gateway's reports. It says what holds at every look; this sends each once, and again if no answer comes."""

from datetime import datetime
from typing import Any

from wardflow_schemas import inbound
from wardflow_schemas.dispatches import Order
from wardflow_services.gateway.ledger import Job
from wardflow_services.gateway.naming import Milestone, report_id, tag_of

REPEAT_SECONDS = 5
HEARTBEAT_SECONDS = 60  # between the reports of a vehicle that has nothing new to say


class Reporter:
    def __init__(self, site: str) -> None:
        self.site = site
        self._unsent: list[inbound.FloorReport] = []
        self._sent_at: dict[tuple[str, str], float] = {}
        self._states: dict[str, tuple[inbound.AgvReported, float]] = {}
        self.now = 0.0

    def take(self) -> list[inbound.FloorReport]:
        reports, self._unsent = self._unsent, []
        self._sent_at = {key: at for key, at in self._sent_at.items() if at > self.now - REPEAT_SECONDS}
        return reports

    def forget_states(self) -> None:
        self._states.clear()

    def started(self, job: Job) -> None:
        self._on_job(job, "started", inbound.TaskStarted, inbound.MoveStarted)

    def ended(self, job: Job, at: datetime | None) -> None:
        self._on_job(job, "ended", inbound.TaskEnded, inbound.MoveEnded, at=at)

    def failed(self, job: Job, place: str | None) -> None:
        self._on_job(job, "failed", inbound.TaskFailed, inbound.MoveFailed, place=place)

    def loaded(self, job: Job) -> None:
        """It says nothing but its id, whose answer leaves the fact on the status topic."""
        if self._is_due(job.tag, "loaded"):
            self._unsent.append(
                inbound.AgvReported(site=self.site, id=report_id(job.tag, "loaded"), agv=job.dispatch.agv)
            )

    def cancel(self, job: Job, request: str, reason: str) -> None:
        if self._is_due(job.tag, "cancelled"):
            header: dict[str, Any] = {"site": self.site, "id": report_id(job.tag, "cancelled")}
            self._unsent.append(inbound.TransportCancelled(**header, request=request, reason=reason))

    def out_of_service(self, agv: str, place: str | None) -> None:
        if self._is_due(agv, "out"):
            self._sent_at.pop((agv, "back"), None)
            self._unsent.append(inbound.AgvOutOfService(**self._on_agv(agv, "out"), place=place, keeps_cart=True))

    def back_in_service(self, agv: str, place: str | None) -> None:
        if self._is_due(agv, "back"):
            self._sent_at.pop((agv, "out"), None)
            self._unsent.append(inbound.AgvBackInService(**self._on_agv(agv, "back"), place=place))

    def state(self, agv: str, **fields: Any) -> None:
        report = inbound.AgvReported(site=self.site, agv=agv, **fields)
        last, at = self._states.get(agv, (None, 0.0))
        if report != last or self.now - at >= HEARTBEAT_SECONDS:
            self._states[agv] = report, self.now
            self._unsent.append(report)

    def _on_job(
        self,
        job: Job,
        milestone: Milestone,
        of_task: type[inbound.TaskStarted | inbound.TaskEnded | inbound.TaskFailed],
        of_move: type[inbound.MoveStarted | inbound.MoveEnded | inbound.MoveFailed],
        **fields: Any,
    ) -> None:
        if self._is_due(job.tag, milestone):
            fields |= {"site": self.site, "id": report_id(job.tag, milestone)}
            if isinstance(order := job.dispatch, Order):
                self._unsent.append(of_task(request=order.request, task=order.task, **fields))
            else:
                self._unsent.append(of_move(move=order.move, **fields))

    def _on_agv(self, agv: str, what: str) -> dict[str, Any]:
        return {"site": self.site, "agv": agv, "id": report_id(tag_of(agv), f"{what}/{self.now:.3f}")}

    def _is_due(self, subject: str, what: str) -> bool:
        if (subject, what) in self._sent_at:
            return False
        self._sent_at[subject, what] = self.now
        return True
