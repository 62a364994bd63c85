import asyncio
import os
import sys
from pathlib import Path

import click
from click.core import ParameterSource

from wardflow.commands._broker_options import (
    CONNECTION,
    CREATION,
    FROM_ENVIRONMENT,
    PORT,
    PROCESS,
    settings_options,
    site_announcement,
)
from wardflow.commands._opentcs_options import gateway_plan, opentcs_ca_option, opentcs_option
from wardflow.commands._options import FILE, history_option, mapping_option, search_options
from wardflow.commands._platform import require_posix
from wardflow_schemas.options import Options
from wardflow_services.messaging.service_names import GATEWAY, SERVICES, default_port
from wardflow_services.observability.logs import configure_logs
from wardflow_services.settings import ServiceSettings

DEFAULT_PORTS = ", ".join(f"{service} {default_port(service)}" for service in (*SERVICES, GATEWAY))


@click.command("serve", context_settings=FROM_ENVIRONMENT)
@click.argument("service", type=click.Choice([*SERVICES, GATEWAY, "all"]))
@click.option("--site", type=FILE, metavar="SITE", help="Announce this site, to be planned with the flags below.")
@click.option("--port", type=PORT, metavar="N", help=f"For /metrics, /healthz and /readyz.  [default: {DEFAULT_PORTS}]")
@opentcs_option
@opentcs_ca_option
@click.option("--no-announce", is_flag=True, help="For the gateway: another process announces --site.")
@history_option
@mapping_option
@search_options
@settings_options(*CONNECTION, *CREATION, *PROCESS)
def command(
    service: str,
    site: Path | None,
    port: int | None,
    opentcs: str | None,
    opentcs_ca: Path | None,
    no_announce: bool,
    history: tuple[Path, ...],
    mapping: Path | None,
    options: Options,
    settings: ServiceSettings,
) -> None:
    """Run one service, or all in one process, until it is stopped.

    It creates the topics that are missing and keeps all its state in Kafka. Every flag is also a variable:
    --topic-prefix is WARDFLOW_TOPIC_PREFIX. `all` includes the gateway if --opentcs is given.
    """
    require_posix("serve")
    source = click.get_current_context().get_parameter_source
    of_site = (*Options.__struct_fields__, "history", "mapping")
    if not site and any(source(name) is ParameterSource.COMMANDLINE for name in of_site):
        raise click.UsageError("The planning flags belong to a site, so they need --site.")
    if source("opentcs") is ParameterSource.COMMANDLINE and service not in (GATEWAY, "all"):
        raise click.UsageError("--opentcs is for `serve gateway` and `serve all`.")
    drives = service == GATEWAY or (service == "all" and opentcs)
    gateway = gateway_plan(site, opentcs, opentcs_ca) if drives else None
    services = [each for each in SERVICES if service in (each, "all")]
    announce = [site_announcement(site, options, history, mapping)] if site and not no_announce else []
    configure_logs(settings, service)

    from wardflow_services.hosting.server import serve

    asyncio.run(serve(settings, services, port or default_port(service), announce, gateway))
    sys.stderr.flush()
    os._exit(0)  # a solve may still run in its thread, and native code does not survive the interpreter's teardown
