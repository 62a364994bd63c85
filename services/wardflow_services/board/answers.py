"""Brings the fixer's answer to whoever posted the message."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

from wardflow_schemas.inbound import TransportCancelled, TransportRequested
from wardflow_schemas.status import ReportAccepted, ReportRefused, RequestAccepted, RequestRefused, Status

CLOCK_SKEW_SECONDS = 10  # between the board's machine and the fixer's

Posted = TransportRequested | TransportCancelled
Answer = RequestAccepted | RequestRefused | ReportAccepted | ReportRefused


class Answers:
    def __init__(self) -> None:
        self._awaited: dict[asyncio.Future[Answer], tuple[Posted, float]] = {}

    @contextmanager
    def to(self, message: Posted) -> Iterator[asyncio.Future[Answer]]:
        answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        self._awaited[answer] = message, time.time()
        try:
            yield answer
        finally:
            del self._awaited[answer]

    def see(self, notice: Status, at: float) -> None:
        """Messages with one id are answered in the order sent. What a starting board reads from the past is not."""
        if not isinstance(notice, Answer):
            return
        for answer, (message, sent) in self._awaited.items():
            if not answer.done() and at >= sent - CLOCK_SKEW_SECONDS and _answers(notice, message):
                answer.set_result(notice)
                return


def _answers(notice: Answer, message: Posted) -> bool:
    if (notice.site, notice.request) != (message.site, message.request):
        return False
    if isinstance(notice, RequestAccepted | RequestRefused):
        return isinstance(message, TransportRequested)
    return isinstance(message, TransportCancelled) and notice.reference == message.id
