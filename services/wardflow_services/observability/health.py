"""What /healthz and /readyz say about a service."""

import time
from functools import partial

import structlog

from wardflow_services.messaging.errors import BrokerRefusal, Unreachable
from wardflow_services.observability import metrics

PROBE_SECONDS = 1
PROBE_PATIENCE = 3  # seconds without an answer, after which the broker counts as away
STUCK_SECONDS = 900
CAUSES = ("refused", "broker-away", "fleet-manager", "starting", "held-up")

log = structlog.get_logger()


class Health:
    """Each cause is logged when it begins and when it ends, however often it is met in between."""

    def __init__(self, service: str) -> None:
        self.service = service
        self.waiting_for: str | None = "starting"
        self.failure: Unreachable | None = None  # of the work itself; it stands until the work succeeds
        self._probed: Unreachable | None = None
        self._delay: str | None = None
        self._too_large: str | None = None
        self._fleet_manager: str | None = None
        self._progress_at = time.monotonic()
        metrics.READY.labels(service).set_function(lambda: self.unready() is None)
        for cause in CAUSES:
            metrics.UNREADY.labels(service, cause).set_function(partial(self._is_unready_for, cause))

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

    def note_delay(self, reason: str | None) -> None:
        """Why some work waits, though the service runs."""
        if reason and not self._delay:
            log.error("work is held up", reason=reason)
        self._delay = reason

    def note_too_large(self, reason: str | None) -> None:
        """A record that was refused and set aside. Its site may wait, while the others go on."""
        self._too_large = reason

    def note_fleet_manager(self, reason: str | None) -> None:
        """Why the gateway cannot do all its work, though Kafka is well."""
        if reason and reason != self._fleet_manager:
            log.error("the fleet manager holds up work", reason=reason)
        elif self._fleet_manager and not reason:
            log.info("the fleet manager is in order again")
        self._fleet_manager = reason
        self.note_progress()

    def unhealthy(self) -> str | None:
        """Why a restart would help. It would not while the broker is away or refuses."""
        seconds = time.monotonic() - self._progress_at
        if self.reachable and seconds > STUCK_SECONDS:
            return f"stuck for {seconds:.0f} s: {self.waiting_for or 'working on one record'}"
        return None

    def unready(self) -> str | None:
        return self._diagnosis()[1]

    def _is_unready_for(self, cause: str) -> bool:
        return self._diagnosis()[0] == cause

    def _diagnosis(self) -> tuple[str | None, str | None]:
        """One of CAUSES, and the reason in words."""
        if error := self._probed or self.failure:
            return "refused" if isinstance(error, BrokerRefusal) else "broker-away", str(error)
        if self._fleet_manager:
            return "fleet-manager", self._fleet_manager
        if self.waiting_for:
            return "starting", self.unhealthy() or self.waiting_for
        if self._too_large:
            return "refused", self._too_large
        reason = self.unhealthy() or self._delay
        return reason and "held-up", reason
