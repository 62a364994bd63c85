"""The flags of the commands that talk to an openTCS kernel."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wardflow.commands._options import FILE
from wardflow.errors import Fault, InputError

if TYPE_CHECKING:
    from wardflow_services.hosting.gateway_host import GatewayPlan

opentcs_option = click.option(
    "--opentcs", metavar="URL", help="The kernel that the gateway drives. Its access key is WARDFLOW_OPENTCS_KEY."
)
opentcs_ca_option = click.option(
    "--opentcs-ca",
    type=FILE,
    metavar="FILE",
    help="PEM file of the authorities that vouch for the kernel, in place of the system's.",
)


def gateway_plan(path: Path | None, url: str | None, ca_file: Path | None) -> "GatewayPlan":
    from wardflow.files import read_site  # only the gateway pays for these
    from wardflow_services.gateway.opentcs.kernel_fleet import kernel_fleet
    from wardflow_services.gateway.opentcs.web_api import kernel_address
    from wardflow_services.hosting.gateway_host import GatewayPlan

    if not (path and url):
        raise click.UsageError("The gateway needs --site and --opentcs. `wardflow import` writes a site for it.")
    address, site = kernel_address(url, ca_file), read_site(path)
    needs = {
        'completion = "fleet"': site.completion == "fleet",
        "[agv] ids, with the vehicles' names in openTCS": bool(site.agv.ids),
        "an [opentcs] section with pickup and dropoff": site.opentcs is not None,
    }
    if lacking := [what for what, is_there in needs.items() if not is_there]:
        raise InputError(*(Fault(f"needs {what}, for the gateway", path) for what in lacking))
    return GatewayPlan(site, partial(kernel_fleet, address, site))
