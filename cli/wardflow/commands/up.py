import signal
import threading
from pathlib import Path

import click
from filelock import FileLock, Timeout
from platformdirs import user_data_path

from wardflow import example
from wardflow.commands._broker_options import FROM_ENVIRONMENT, PORT, PROCESS, settings_options, site_announcement
from wardflow.commands._opentcs_options import gateway_plan, opentcs_ca_option, opentcs_option
from wardflow.commands._options import FILE, FOLDER, history_option, mapping_option, search_options
from wardflow.commands._platform import require_posix
from wardflow.errors import InputError
from wardflow.terminal import announce_compile, say
from wardflow_schemas.options import Options
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.local import processes
from wardflow_services.local.broker import RETENTION_MB, LocalBroker
from wardflow_services.local.supervisor import ServiceProcess, Supervisor
from wardflow_services.messaging.records import Record
from wardflow_services.messaging.service_names import BOARD_PORT, GATEWAY, SERVICES, default_port
from wardflow_services.observability.logs import configure_logs
from wardflow_services.settings import ServiceSettings


@click.command("up", context_settings=FROM_ENVIRONMENT)
@click.option("--site", type=FILE, metavar="SITE", help="By default the bundled example, which is synthetic.")
@click.option("--port", type=PORT, default=BOARD_PORT, metavar="N", show_default=True, help="The board's port.")
@click.option("--broker-port", type=PORT, default=9092, metavar="N", show_default=True, help="On loopback.")
@click.option("--data", type=FOLDER, metavar="DIR", help="The broker's data. By default in the user's data folder.")
@opentcs_option
@opentcs_ca_option
@history_option
@mapping_option
@search_options
@settings_options("topic_prefix", "retention_mb", *PROCESS)
def command(
    site: Path | None,
    port: int,
    broker_port: int,
    data: Path | None,
    opentcs: str | None,
    opentcs_ca: Path | None,
    history: tuple[Path, ...],
    mapping: Path | None,
    options: Options,
    settings: ServiceSettings,
) -> None:
    """Run a Kafka-compatible development broker, every service and the board, each in its own process.

    A process that dies is restarted. Ctrl-C stops them all and keeps the data.
    """
    require_posix("up")
    announcement = site_announcement(site or example.SITE, options, history, mapping)
    if port == broker_port or not processes.is_free(port, settings.bind):
        raise InputError(f"Cannot listen on {settings.bind}:{port}. Is it in use? Choose another --port.")
    if not processes.is_free(broker_port):
        raise InputError(f"Port {broker_port} is in use. Choose another --broker-port.")
    broker = LocalBroker(data or user_data_path("wardflow") / "broker", broker_port)
    settings = _for_local(broker, settings)
    services = [ServiceProcess(name, _port(name, port, broker_port, settings), settings) for name in SERVICES]
    if opentcs:
        gateway_plan(site, opentcs, opentcs_ca)  # a fault shows here, and not in a child that restarts for ever
        flags = ["--site", str(site), "--no-announce", "--opentcs", opentcs]
        flags += ["--opentcs-ca", str(opentcs_ca)] if opentcs_ca else []
        services.append(ServiceProcess(GATEWAY, _port(GATEWAY, port, broker_port, settings), settings, flags))
    with _claim(broker.data):
        announce_compile()
        configure_logs(settings, "up")
        _supervise(broker, services, settings, announcement)
    say(f"Stopped. The data is kept in {broker.data}.")


def _for_local(broker: LocalBroker, settings: ServiceSettings) -> ServiceSettings:
    """Drops whatever the environment says about another broker."""
    kept = {name: getattr(settings, name) for name in ("topic_prefix", "partitions", "board_token", *PROCESS)}
    cap = settings.retention_mb or RETENTION_MB
    return ServiceSettings(broker=broker.address, retention_mb=cap, **kept)


def _port(service: str, board_port: int, broker_port: int, settings: ServiceSettings) -> int:
    usual = default_port(service, board_port)
    return usual if usual != broker_port and processes.is_free(usual, settings.bind) else processes.free_port()


def _claim(data: Path) -> FileLock:
    lock = FileLock(data / "up.lock")
    try:
        data.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another `wardflow up` is using {data}. Stop it, or choose another --data.") from None
    except OSError as error:
        raise InputError(f"Cannot keep data in {data}: {error.strerror}.") from None
    return lock


def _supervise(
    broker: LocalBroker, services: list[ServiceProcess], settings: ServiceSettings, announcement: Record
) -> None:
    stopping = threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda *_: stopping.set())
    supervisor = Supervisor(broker, services)
    try:
        supervisor.start()
        with connect(settings) as bus:
            bus.send([announcement])
        greeted = False  # without waiting for the gateway, whose kernel may come later
        while not stopping.wait(0.2):
            supervisor.revive()
            if not greeted and all(each.is_ready() for each in services if each.service != GATEWAY):
                greeted = True
                _greet(broker, services)
    finally:
        supervisor.stop()


def _greet(broker: LocalBroker, services: list[ServiceProcess]) -> None:
    say("Wardflow is up. Ctrl-C stops it.")
    say(f"  {'broker':<16} {broker.address}")
    for service in services:
        say(f"  {service.service:<16} {service.url}{'' if service.service == 'board' else '/metrics'}")
