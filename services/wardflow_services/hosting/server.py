"""A service process: its workers, and the HTTP port with /metrics, /healthz and /readyz."""

import asyncio
import os
import signal
import socket
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Protocol

import structlog
from aiohttp import web
from prometheus_client.aiohttp import make_aiohttp_handler

from wardflow_services.hosting.board_host import BoardHost
from wardflow_services.hosting.host import Host, StatelessHost
from wardflow_services.hosting.optimizer_host import OptimizerHost
from wardflow_services.hosting.topic_watch import watch_topics
from wardflow_services.hosting.worker import Worker
from wardflow_services.kafka.cluster import Cluster
from wardflow_services.kafka.connect import connected
from wardflow_services.kafka.member_id import MemberId
from wardflow_services.messaging.errors import SettingsError
from wardflow_services.messaging.records import Record
from wardflow_services.observability import metrics
from wardflow_services.observability.health import Health
from wardflow_services.settings import ServiceSettings

if TYPE_CHECKING:
    from wardflow_services.hosting.gateway_host import GatewayPlan

SEND_SECONDS = 10

log = structlog.get_logger()


class Runnable(Protocol):
    health: Health

    async def run(self) -> None: ...


async def serve(
    settings: ServiceSettings,
    services: Sequence[str],
    port: int,
    announce: Sequence[Record] = (),
    gateway: "GatewayPlan | None" = None,
) -> None:
    """Run until SIGTERM or SIGINT. `announce` is written first."""
    task = asyncio.create_task(_serve(settings, services, port, announce, gateway))
    for stop in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(stop, lambda: task.cancelling() or task.cancel())
    try:
        with suppress(asyncio.CancelledError):
            await task
    finally:
        await _end_other_tasks()
    log.info("stopped")


async def _end_other_tasks() -> None:
    """Some of Faust's swallow a cancellation. The process would never exit, and so never be restarted."""
    while others := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in others:
            task.cancel()
        await asyncio.wait(others, timeout=0.1)


async def _serve(
    settings: ServiceSettings,
    services: Sequence[str],
    port: int,
    announce: Sequence[Record],
    gateway: "GatewayPlan | None",
) -> None:
    with _bind(settings.bind, port) as listener:
        async with connected(settings) as cluster:
            await cluster.send_within(settings.patience, announce)
            app = web.Application()
            parts = [_runnable(service, cluster, app, port) for service in services]
            parts += [gateway.host(cluster)] if gateway else []
            healths = [part.health for part in parts]
            app.router.add_get("/metrics", make_aiohttp_handler(metrics.REGISTRY))
            app.router.add_get("/healthz", _verdict(healths, Health.unhealthy))
            app.router.add_get("/readyz", _verdict(healths, Health.unready))
            runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
            await runner.setup()
            await web.SockSite(runner, listener).start()
            log.info("started", broker=settings.broker, bind=settings.bind, port=port, pid=os.getpid())
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(watch_topics(cluster))
                    for part in parts:
                        tasks.create_task(part.run())
            except ExceptionGroup as failures:
                raise failures.exceptions[0] from None
            finally:
                await runner.cleanup()


def _bind(address: str, port: int) -> socket.socket:
    """The port comes first: it is part of the instance id, which two processes must not share."""
    try:
        return socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise SettingsError(f"cannot listen on {address}:{port}: {cause}. Choose another --port or --bind.") from None


def _runnable(service: str, cluster: Cluster, app: web.Application, port: int) -> Runnable:
    if service != "board":
        return Worker(_host(service, cluster), MemberId.of_this_process(service, port, cluster.settings.bind))
    from wardflow_services.board.http import Board

    settings = cluster.settings
    send = partial(cluster.send_within, SEND_SECONDS)
    board = Board(send=send, bind=settings.bind, token=settings.board_token or None)
    board.add_routes(app)
    return BoardHost(cluster, service, board.follows, board.see)


def _host(service: str, cluster: Cluster) -> Host:
    """Each service imports only its own handler."""
    if service == "ingest":
        from wardflow_services.ingest import Ingest

        return StatelessHost(cluster, service, Ingest())
    if service == "fixer":
        from wardflow_services.hosting.fixer_host import FixerHost

        return FixerHost(cluster)
    optimizer = import_module(f"wardflow_services.{service.replace('-', '_')}")
    return OptimizerHost(cluster, service, optimizer)


def _verdict(
    healths: list[Health], fault: Callable[[Health], str | None]
) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def answer(_request: web.Request) -> web.Response:
        faults = {health.service: fault(health) for health in healths}
        body = {service: found or "ok" for service, found in faults.items()}
        return web.json_response(body, status=503 if any(faults.values()) else 200)

    return answer
