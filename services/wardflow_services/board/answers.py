"""Brings the fixer's answer to whoever posted the message."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

from wardflow_schemas.inbound import TransportCancelled, TransportRequested
from wardflow_schemas.status import Status
from wardflow_services.messaging.answers import Answer, correlation_id

CLOCK_SKEW_SECONDS = 10  # between the board's machine and the fixer's

Posted = TransportRequested | TransportCancelled


class AwaitedAnswers:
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
        """Messages with one id are answered in the order sent. A starting board also reads old answers: skip them."""
        if not isinstance(notice, Answer):
            return
        for answer, (message, sent) in self._awaited.items():
            if not answer.done() and at >= sent - CLOCK_SKEW_SECONDS and _answers(notice, message):
                answer.set_result(notice)
                return


def _answers(notice: Answer, message: Posted) -> bool:
    """A cancellation that reuses the id of another must not be given that one's answer."""
    return correlation_id(notice) == correlation_id(message) and notice.request == message.request
