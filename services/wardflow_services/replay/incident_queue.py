"""The incidents of a replay, and when each is reported."""

from collections.abc import Sequence
from itertools import count

from msgspec.structs import replace

from wardflow_schemas.day import IgnoredIncident, Incident, IncidentKind
from wardflow_schemas.limits import MAX_SPAN_SECONDS
from wardflow_schemas.status import ReportAnswer, ReportRefused
from wardflow_services.replay.schedule_builder import ScheduleBuilder


class IncidentQueue:
    def __init__(self, incidents: Sequence[Incident], builder: ScheduleBuilder) -> None:
        self._builder, self._references = builder, map(str, count())
        self._timed = [incident for incident in incidents if incident.time is not None]
        self._untimed: dict[tuple[str | None, int | None], list[Incident]] = {}
        for incident in incidents:
            if incident.time is None:
                self._untimed.setdefault((incident.request, incident.task), []).append(incident)
        self._sent: dict[str, Incident] = {}
        self._out: set[str] = set()
        self.applied: list[Incident] = []
        self._ignored: list[IgnoredIncident] = []

    @property
    def follows_dispatches(self) -> bool:
        """Whether some incident's time depends on a dispatch, so that the clock must stop at each departure."""
        return bool(self._untimed) or any(each.kind == "agv-out" and each.agv is None for each in self._timed)

    def _times(self) -> list[tuple[int, Incident]]:
        times = [(incident.time or 0, incident) for incident in self._timed]
        for key, row in self._builder.under_way.items():
            for incident in self._untimed.get(key, ()):
                at = row.start if incident.kind == "delay" else (row.start + row.end + 1) // 2
                times.append((max(at, row.depart + 1), incident))
        return times

    def next_time(self) -> int | None:
        return min((at for at, _ in self._times()), default=None)

    def take_due(self, now: int) -> dict[str, Incident]:
        """The incidents to report now, by the reference that their answers will bear."""
        due = {}
        for incident in [incident for at, incident in self._times() if at <= now]:
            self._remove(incident)
            incident = replace(incident, time=now)
            if incident.kind == "agv-out" and incident.agv is None:
                if (agv := self._builder.last_dispatched(but=self._out)) is None:
                    self._ignored.append(IgnoredIncident(incident=incident, reason="no AGV is at work"))
                    continue
                incident = replace(incident, agv=agv)
                self._out.add(agv)
            due[next(self._references)] = incident
        self._sent |= due
        return due

    def _remove(self, incident: Incident) -> None:
        if incident.time is not None:
            self._timed.remove(incident)
            return
        key = incident.request, incident.task
        self._untimed[key].remove(incident)
        if not self._untimed[key]:
            del self._untimed[key]

    def note(self, answer: ReportAnswer) -> None:
        incident = self._sent.pop(answer.reference or "")
        if isinstance(answer, ReportRefused):
            self._ignored.append(IgnoredIncident(incident=incident, reason=answer.reason))
            return
        if incident.kind in ("agv-out", "cart-out") and incident.seconds is not None:
            back = (incident.time or 0) + incident.seconds
            kind: IncidentKind = "agv-back" if incident.kind == "agv-out" else "cart-back"
            self._timed.append(
                Incident(kind=kind, time=min(back, MAX_SPAN_SECONDS), agv=incident.agv, cart=incident.cart)
            )
            incident = replace(incident, seconds=None)
        if incident.agv is not None:
            (self._out.add if incident.kind == "agv-out" else self._out.discard)(incident.agv)
        self.applied.append(incident)

    def ignored(self) -> tuple[IgnoredIncident, ...]:
        never = [incident for incidents in self._untimed.values() for incident in incidents]
        reason = "the task was never under way"
        return (*self._ignored, *(IgnoredIncident(incident=incident, reason=reason) for incident in never))
