"""How many tasks are late for certain so far, so that a run that can no longer meet an aim can be stopped."""

from collections.abc import Sequence

from wardflow_schemas.day import Request
from wardflow_schemas.inbound import AgvOutOfService, FloorReport, TaskStarted
from wardflow_services.replay.errors import RanLate


class LateCount:
    """For a day without incidents, whose windows stay as they are."""

    def __init__(self, requests: Sequence[Request], most: int) -> None:
        windows = ((task.latest, request.id, task.number) for request in requests for task in request.tasks)
        self._closing, self._left = sorted(windows, reverse=True), most
        self._started: set[tuple[str, int]] = set()

    def note(self, now: int, reports: Sequence[FloorReport]) -> None:
        """The reports are those of the last second. Raises `RanLate` past the limit, or if an AGV has run flat."""
        while self._closing and self._closing[-1][0] + 1 < now - 1:
            self._left -= self._closing.pop()[1:] not in self._started
        if self._left < 0 or any(isinstance(report, AgvOutOfService) for report in reports):
            raise RanLate
        self._started |= {(report.request, report.task) for report in reports if isinstance(report, TaskStarted)}
