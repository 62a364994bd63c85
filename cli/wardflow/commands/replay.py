from typing import Any

import click

from wardflow.commands._day_flags import day_flags, play_day


@click.command("replay")
@day_flags
def command(**flags: Any) -> None:
    """Plan DAY at SITE as it happens, knowing each request only from its release.

    It stays in the ideal building, where nobody waits for a lift or charges; for the real one, see simulate.
    Writes schedule.csv, summary.json and report.html. Exits with 1 if a request is refused or late.
    Delays and breakdowns are drawn from --seed.
    """
    play_day(simulated=False, **flags)
