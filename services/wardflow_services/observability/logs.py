"""Logs on standard error: JSON lines, or readable ones on a terminal."""

import asyncio
import logging
import sys
import threading
import time
from typing import Any

import structlog
from structlog.typing import EventDict

from wardflow_schemas.printable import printable
from wardflow_services.settings import SECRETS, ServiceSettings

# Faust logs under the module of each subclass.
LIBRARIES = ("aiokafka", "faust", "mode", "wardflow_services.kafka.consumer_group")
REPEAT_SECONDS = 30


class _OnceInAWhile(logging.Filter):
    """While the broker is away the client libraries say so many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith(LIBRARIES):
            return True
        place, now = (record.pathname, record.lineno), time.monotonic()
        if now - self._said.get(place, -REPEAT_SECONDS) < REPEAT_SECONDS:
            return False
        self._said[place] = now
        return True


def _log_dead_thread(death: threading.ExceptHookArgs) -> None:
    if death.exc_type is not asyncio.CancelledError:  # how Faust's thread ends if it is stopped with the broker away
        structlog.get_logger().error("a thread died", exc_info=death.exc_value)


def configure_logs(settings: ServiceSettings, service: str) -> None:
    readable = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    secrets = [secret for name in SECRETS if (secret := getattr(settings, name))]

    def make_safe(_logger: Any, _method: str, event: EventDict) -> EventDict:
        event.setdefault("service", service)
        for name, value in event.items():
            text = value if isinstance(value, str) else repr(value)
            for secret in secrets:
                if secret in text:
                    event[name] = text = text.replace(secret, "[secret]")
            if readable and isinstance(value, str) and name != "exception":
                event[name] = printable(text)
        return event

    renderer = (
        structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback)
        if readable
        else structlog.processors.JSONRenderer()
    )
    handler = logging.StreamHandler()
    handler.addFilter(_OnceInAWhile())
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processors=[
                structlog.contextvars.merge_contextvars,
                structlog.stdlib.add_log_level,
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.TimeStamper(fmt="%H:%M:%S" if readable else "iso", utc=not readable),
                structlog.processors.format_exc_info,
                make_safe,
                renderer,
            ]
        )
    )
    # Libraries log whole requests at lower levels, and those may hold credentials or a hospital's data.
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    threading.excepthook = _log_dead_thread
    logging.getLogger("wardflow").setLevel(settings.log_level.upper())
    for library in LIBRARIES:
        logging.getLogger(library).setLevel(logging.WARNING if settings.log_level == "debug" else logging.CRITICAL)
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=lambda *_: logging.getLogger("wardflow"),
        wrapper_class=structlog.stdlib.BoundLogger,
    )


def silence_client_logs() -> None:
    """For commands that report a broker's absence themselves, in one sentence."""
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL + 1)
