"""What /healthz and /readyz say about a service."""

import time

import structlog

from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.observability import metrics

PROBE_SECONDS = 1
PROBE_PATIENCE = 3  # seconds without an answer, after which the broker counts as away
STUCK_SECONDS = 900

log = structlog.get_logger()


class Health:
    """Each cause is logged when it begins and when it ends, however often it is met in between."""

    def __init__(self, service: str) -> None:
        self.service = service
        self.waiting_for: str | None = "starting"
        self.failure: Unreachable | None = None  # of the work itself; it stands until the work succeeds
        self._probed: Unreachable | None = None
        self._delay: str | None = None
        self._progress_at = time.monotonic()
        metrics.READY.labels(service).set_function(lambda: self.unready() is None)
        metrics.REFUSED.labels(service).set_function(lambda: self._refusal() is not None)

    @property
    def reachable(self) -> bool:
        return self._probed is None

    def note_progress(self) -> None:
        self._progress_at = time.monotonic()

    def note_broker(self, error: Unreachable | None) -> None:
        """What a probe found."""
        if error and type(error) is not type(self._probed):
            refused = isinstance(error, BrokerRefusal)
            log.error("the broker refuses" if refused else "the broker is away", reason=str(error))
        elif self._probed and not error:
            log.info("the broker is back")
            self.note_progress()
        self._probed = error

    def note_failure(self, error: Unreachable, consequence: str) -> None:
        if str(error) != str(self.failure):
            say = log.error if isinstance(error, BrokerRefusal) else log.warning
            say(consequence, reason=str(error))
        self.failure = error
        self.note_progress()

    def note_success(self) -> None:
        if self.failure:
            log.info("at work again")
        self.failure = None
        self.note_progress()

    def note_delay(self, cause: str | None) -> None:
        """Why some work waits, though the service runs."""
        if cause and not self._delay:
            log.error("work is held up", reason=cause)
        self._delay = cause

    def _refusal(self) -> Unreachable | None:
        return next((error for error in (self._probed, self.failure) if isinstance(error, BrokerRefusal)), None)

    def unhealthy(self) -> str | None:
        """Why a restart would help. It would not while the broker is away or refuses."""
        seconds = time.monotonic() - self._progress_at
        if self.reachable and seconds > STUCK_SECONDS:
            return f"stuck for {seconds:.0f} s: {self.waiting_for or 'working on one record'}"
        return None

    def unready(self) -> str | None:
        if error := self._probed or self.failure:
            return str(error)
        return self.unhealthy() or self.waiting_for or self._delay
