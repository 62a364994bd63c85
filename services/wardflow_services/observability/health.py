"""What /healthz and /readyz say about a service."""

import time

import structlog

from wardflow_services.messaging.errors import Unreachable
from wardflow_services.observability import metrics

PROBE_SECONDS = 1
PROBE_PATIENCE = 3  # seconds without an answer, after which the broker counts as away
STUCK_SECONDS = 900

log = structlog.get_logger()


class Health:
    def __init__(self, service: str) -> None:
        self.service = service
        self.waiting_for: str | None = "starting"
        self._outage: str | None = None
        self._progress_at = time.monotonic()
        metrics.READY.labels(service).set_function(lambda: self.unready() is None)

    @property
    def reachable(self) -> bool:
        return self._outage is None

    def note_progress(self) -> None:
        self._progress_at = time.monotonic()

    def note_broker(self, error: Unreachable | None) -> None:
        if error and self.reachable:
            log.error("the broker is away", reason=str(error))
        elif not error and not self.reachable:
            log.info("the broker is back")
            self.note_progress()
        self._outage = str(error) if error else None

    def unhealthy(self) -> str | None:
        """Why a restart would help. It would not while the broker is away."""
        seconds = time.monotonic() - self._progress_at
        if self.reachable and seconds > STUCK_SECONDS:
            return f"stuck for {seconds:.0f} s: {self.waiting_for or 'working on one record'}"
        return None

    def unready(self) -> str | None:
        return self._outage or self.unhealthy() or self.waiting_for
