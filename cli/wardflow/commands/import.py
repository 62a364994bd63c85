import asyncio
import shlex
from pathlib import Path

import click

from wardflow.commands._opentcs_options import opentcs_ca_option
from wardflow.commands._options import FOLDER
from wardflow.files.plant.draft import draft_site
from wardflow.files.plant.model_file import read_model_file
from wardflow.files.plant.site_text import GUESSED_SETTINGS, site_files
from wardflow.files.tables.writing import write_new_files
from wardflow.terminal import counted, say
from wardflow_schemas.limits import MAX_LEG_SECONDS
from wardflow_services.gateway.opentcs.plant_model import PlantModel
from wardflow_services.gateway.opentcs.web_api import KernelAddress, kernel_address, web_api


@click.command("import")
@click.argument("source", metavar="MODEL")
@click.option("--out", type=FOLDER, required=True, metavar="DIR", help="For site.toml and corridors.csv.")
@click.option(
    "--door-seconds",
    type=click.IntRange(0, MAX_LEG_SECONDS),
    default=0,
    metavar="S",
    help="How long a vehicle waits at a door. By default it is open when the vehicle gets there.",
)
@opentcs_ca_option
def command(source: str, out: Path, door_seconds: int, opentcs_ca: Path | None) -> None:
    """Turn an openTCS plant model into a site. No file is ever replaced.

    MODEL is an XML file of openTCS 4 to 7, the JSON of its web API, or a kernel's URL, such as
    http://127.0.0.1:55200. The kernel's access key is WARDFLOW_OPENTCS_KEY.
    """
    if "://" in source:
        model, name = asyncio.run(_fetch(kernel_address(source, opentcs_ca))), Path("the kernel's plant model")
    else:
        model = read_model_file(name := Path(source))
    draft = draft_site(model, name, door_seconds)
    draft.remarks.guess(GUESSED_SETTINGS)
    write_new_files(out, site_files(draft))
    places = {end for stretch in draft.stretches for end in (stretch.origin, stretch.destination)}
    counts = {"place": places, "vehicle": draft.vehicles, "parking position": draft.parking, "charger": draft.chargers}
    say(f"Wrote the site {draft.id} in {out}: {', '.join(counted(len(each), noun) for noun, each in counts.items())}.")
    say("\n".join(draft.remarks.lines()))
    say(f"Check the guesses in site.toml. Next:\n  {shlex.join(['wardflow', 'validate', str(out / 'site.toml')])}")


async def _fetch(address: KernelAddress) -> PlantModel:
    async with web_api(address) as api:
        return await api.plant_model()
