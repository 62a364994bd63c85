"""A replay's exchange with the services: it sends one step, and waits for the whole answer before the next."""

import time
import uuid
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from wardflow_schemas.codec import decode, encode, pack
from wardflow_schemas.history import History
from wardflow_schemas.internal.replays import RUN_PREFIX, ReplayAnswer, ReplayInput, ReplayStarted, ReplayStep
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.options import Options
from wardflow_schemas.site import Site
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Bus, record_of
from wardflow_services.replay.errors import ReplayFailed

RESEND_SECONDS = 20  # doubles each time
ANSWER_PATIENCE_SECONDS = 90  # for ingest and the fixer
PLAN_PATIENCE_SECONDS = 300  # for the optimizers, which may have to compile first
LONG_PLAN_PATIENCE_SECONDS = 6 * 3600  # when the options set no bound on a solve


class ReplayConnection:
    def __init__(self, bus: Bus, options: Options) -> None:
        self._bus, self._options = bus, options
        self._run = f"{RUN_PREFIX}{uuid.uuid4().hex[:16]}"
        self._step = self._part = 0

    def start(
        self, site: Site, day_start: int, history: History | None = None, *, watched: bool, simulated: bool = False
    ) -> None:
        started = ReplayStarted(run=self._run, settings=pack(site), options=self._options, day_start=day_start)
        past_days = None if history is None else pack(history)
        self._ask(replace(started, watched=watched, simulated=simulated, past_days=past_days))

    def step(self, at: int | None, messages: Sequence[ReplayInput] = ()) -> list[ReplayAnswer]:
        """The last of the answers closes the step."""
        answers, parts = [], list(_split(messages))
        for part in parts:
            self._step += 1
            answers += self._ask(
                ReplayStep(run=self._run, step=self._step, at=at, happenings=part, more=part is not parts[-1])
            )
        return answers

    def _ask(self, message: ReplayStarted | ReplayStep) -> list[ReplayAnswer]:
        record = record_of(Topic.REQUESTS, self._run, message)
        self._bus.send([record])
        answers: list[ReplayAnswer] = []
        began, resend = time.monotonic(), RESEND_SECONDS + 2 * (self._options.budget or 0)
        while not (answers and answers[-1].done):
            waited = time.monotonic() - began
            if waited > (self._plan_patience() if answers else ANSWER_PATIENCE_SECONDS):
                silent = "the route-optimizer or the cart-optimizer" if answers else "ingest or the fixer"
                raise Unreachable(f"{silent} has not answered for {waited:.0f} s; is `wardflow serve` running?")
            if waited > resend:  # the fixer takes a repeat as a request to send its snapshot again
                self._bus.send([record])
                resend = 2 * waited
            for received in self._bus.receive(1.0):
                if received.key == record.key and (answer := decode(received.value, ReplayAnswer)).part == self._part:
                    self._part += 1
                    answers.append(answer)
        if answers[-1].failure is not None:
            raise ReplayFailed(answers[-1].failure)
        return answers

    def _plan_patience(self) -> float:
        options = self._options
        if options.budget is None and (options.method != "fast" or (options.iterations or 0) > 1_000_000):
            return LONG_PLAN_PATIENCE_SECONDS
        return PLAN_PATIENCE_SECONDS + 3 * (options.budget or 0)


def _split(messages: Sequence[ReplayInput]) -> Iterator[tuple[ReplayInput, ...]]:
    """Parts that each fit a record; always at least one."""
    first = size = 0
    for position, message in enumerate(messages):
        length = len(encode(message)) + 1
        if size and size + length > MAX_REQUEST_BYTES * 0.9:
            yield tuple(messages[first:position])
            first, size = position, 0
        size += length
    yield tuple(messages[first:])
