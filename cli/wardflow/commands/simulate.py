from typing import Any

import click

from wardflow.commands._day_flags import day_flags, play_day


@click.command("simulate")
@day_flags
def command(**flags: Any) -> None:
    """Let the dispatcher drive a simulated fleet through DAY, in the building that SITE describes.

    AGVs queue for lifts and chargers, and drain their batteries. The fleet is --agvs, or the site's ids.
    Writes replay's files and trace.csv. Exits with 1 if a request is refused or late, or an AGV runs flat.
    The building's chance, delays and breakdowns are drawn from --seed.
    """
    play_day(simulated=True, **flags)
