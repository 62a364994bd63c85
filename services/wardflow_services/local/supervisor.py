"""Runs the local broker and the services as child processes, and restarts one that dies."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from http.client import HTTPConnection, HTTPException

import structlog

from wardflow_services.local import processes
from wardflow_services.local.broker import LocalBroker
from wardflow_services.settings import LOOPBACK, ServiceSettings

LONGEST_BACKOFF_SECONDS = 30
SETTLED_SECONDS = 10  # a process that lived this long was not failing to start

log = structlog.get_logger()


class ServiceProcess:
    def __init__(self, service: str, port: int, settings: ServiceSettings, arguments: Sequence[str] = ()) -> None:
        self.service, self.port = service, port
        self.host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(settings.bind, settings.bind)
        self.command = [sys.executable, "-P", "-m", "wardflow", "serve", service, "--port", str(port), *arguments]
        # An empty variable is an unset one. Announcing a site is left to `arguments`.
        self.environment = os.environ | settings.as_environment() | {"WARDFLOW_SITE": ""}
        self.process: subprocess.Popen[bytes]

    @property
    def url(self) -> str:
        return f"http://[{self.host}]:{self.port}" if ":" in self.host else f"http://{self.host}:{self.port}"

    def start(self) -> None:
        self.process = processes.spawn(self.command, environment=self.environment)

    def is_ready(self) -> bool:
        connection = HTTPConnection(self.host, self.port, timeout=1)
        try:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()


class Supervisor:
    def __init__(self, broker: LocalBroker, services: Sequence[ServiceProcess]) -> None:
        self._broker, self._services = broker, services
        self._started_at: dict[ServiceProcess, float] = {}
        self._backoff = dict.fromkeys(services, 0.0)
        self._restart_at: dict[ServiceProcess, float] = {}

    def start(self) -> None:
        self._broker.start()
        for service in self._services:
            self._start(service)

    def _start(self, service: ServiceProcess) -> None:
        service.start()
        self._started_at[service] = time.monotonic()
        self._restart_at.pop(service, None)

    def revive(self) -> None:
        """Restart whatever has died. Call it often."""
        if self._broker.process and (status := self._broker.process.poll()) is not None:
            log.error("the broker died; restarting everything from what it had saved", status=status)
            for service in self._services:
                service.process.kill()  # each may know of records that the broker has lost
                service.process.wait()
            self.start()
        now = time.monotonic()
        for service in self._services:
            if (status := service.process.poll()) is not None and service not in self._restart_at:
                settled = now - self._started_at[service] > SETTLED_SECONDS or status < 0
                backoff = 0 if settled else min(LONGEST_BACKOFF_SECONDS, 2 * self._backoff[service] + 0.5)
                self._backoff[service], self._restart_at[service] = backoff, now + backoff
                log.warning("a service died; restarting it", name=service.service, status=status, after_seconds=backoff)
            if now >= self._restart_at.get(service, now + 1):
                self._start(service)

    def stop(self) -> None:
        """The services first, so that their last offsets reach the broker before it saves."""
        processes.stop(*(service.process for service in self._started_at))
        self._broker.stop()
